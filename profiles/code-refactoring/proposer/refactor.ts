import { scoreFunctions } from '../measurer/facts.js';
import type { Rewrite, Rule } from './rule.js';
import { placesIn } from './rule.js';
import { RULES } from './rules/index.js';
import { isAllowed, isIntact } from './safeguards.js';
import type { Candidate, Script } from './script.js';
import { Source } from './source.js';
import { type FunctionNode, isFunction, parseScript, walk } from './syntax.js';

export interface Complexity {
  cognitive: number;
  cyclomatic: number;
}

/** Summed over all functions, as the measurer counts them; undefined if it cannot parse the text. */
export async function complexityOf(path: string, text: string): Promise<Complexity | undefined> {
  const scores = await scoreFunctions(path, text);
  return scores?.reduce<Complexity>(
    (sum, score) => ({ cognitive: sum.cognitive + score.cognitive, cyclomatic: sum.cyclomatic + score.cyclomatic }),
    { cognitive: 0, cyclomatic: 0 },
  );
}

/** How far the two fell together; 0 if either rose. */
export function gain(before: Complexity | undefined, after: Complexity | undefined): number {
  if (!before || !after) return 0;
  const falls = [before.cognitive - after.cognitive, before.cyclomatic - after.cyclomatic] as const;
  return Math.min(...falls) < 0 ? 0 : falls[0] + falls[1];
}

/** How many lines a rewrite may move for each point of complexity that it saves. */
const LINES_PER_POINT = 20;

export interface Refactoring {
  /** What takes the place of the function's text. */
  text: string;
  steps: { rule: Rule; gain: number }[];
}

/** A function on its own, wrapped so that it parses: a step then costs the function's size and not the file's. */
interface Draft {
  source: Source;
  fn: FunctionNode;
  complexity: Complexity | undefined;
}

function wrapperFor(type: Candidate['type']): [string, string] {
  if (type === 'ObjectMethod') return ['({', '})'];
  return type.startsWith('Class') ? ['class Wrapper {', '}'] : ['(', ')'];
}

async function draftOf(script: Script, text: string): Promise<Draft | undefined> {
  const tree = parseScript(text, script.dialect);
  if (!tree) return undefined;
  let fn: FunctionNode | undefined;
  walk(tree.program, (node) => {
    if (!fn && isFunction(node)) fn = node;
    return !fn;
  });
  const source = new Source(text, tree, script.style, script.typed);
  return fn && { source, fn, complexity: await complexityOf(script.path, text) };
}

/** The least fall in complexity that justifies a rewrite's diff. */
function worthOf(source: Source, rewrite: Rewrite): number {
  const old = new Set(source.text.slice(rewrite.start, rewrite.end).split('\n'));
  const changed = rewrite.text.split('\n').filter((line) => !old.has(line)).length;
  return Math.max(rewrite.worth ?? 1, Math.ceil(changed / LINES_PER_POINT));
}

/** The first rewrite that passes the safeguards and is worth its diff. */
async function step(script: Script, draft: Draft, refused: Set<string>) {
  const { source } = draft;
  const places = placesIn(source, draft.fn);
  for (const rule of RULES) {
    for (const rewrite of rule.find(places)) {
      if (!rewrite || !isAllowed(source, places, rewrite)) continue;
      const key = [rewrite.start, source.text.slice(rewrite.start, rewrite.end), rewrite.text].join('\0');
      if (refused.has(key)) continue;
      const text = source.text.slice(0, rewrite.start) + rewrite.text + source.text.slice(rewrite.end);
      const next = await draftOf(script, text);
      const gained = gain(draft.complexity, next?.complexity);
      if (next && gained >= worthOf(source, rewrite) && isIntact(source, next.source))
        return { next, rule, gain: gained };
      refused.add(key);
    }
  }
  return undefined;
}

/** Applies rules to one function until none is left. It ends, since every step lowers a whole number. */
export async function refactor(script: Script, candidate: Candidate): Promise<Refactoring | undefined> {
  const original = script.text.slice(candidate.start, candidate.end);
  const lineEnd = original.includes('\r\n') ? '\r\n' : '\n';
  const plain = original.replaceAll('\r\n', '\n');
  if (/[\r\u2028\u2029]/.test(plain) || plain.replaceAll('\n', lineEnd) !== original) return undefined;

  const firstLine = script.text.slice(script.text.lastIndexOf('\n', candidate.start) + 1, candidate.start);
  const [open, close] = wrapperFor(candidate.type);
  const prefix = `${open}\n${/^[ \t]*/.exec(firstLine)?.[0] ?? ''}`;
  let draft = await draftOf(script, `${prefix}${plain}\n${close}`);
  const steps: Refactoring['steps'] = [];
  const refused = new Set<string>();
  while (draft?.complexity) {
    const taken = await step(script, draft, refused);
    if (!taken) break;
    steps.push({ rule: taken.rule, gain: taken.gain });
    draft = taken.next;
  }
  if (!draft || steps.length === 0) return undefined;
  return { text: draft.source.text.slice(prefix.length, -close.length - 1).replaceAll('\n', lineEnd), steps };
}
