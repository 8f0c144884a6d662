import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { RuleProposal } from '../../../agents/builtin.js';
import { scoreFunctions } from '../measurer/facts.js';
import { type Complexity, complexityOf, gain, type Refactoring, refactor } from './refactor.js';
import type { Rule } from './rule.js';
import { type Candidate, readScript, type Script } from './script.js';
import { parseScript } from './syntax.js';

const LONGEST_TITLE = 72;

/** Each rule that was used, the one that gained most first. */
function tally({ steps }: Refactoring): { rule: Rule; times: number; gain: number }[] {
  return [...new Set(steps.map(({ rule }) => rule))]
    .map((rule) => {
      const own = steps.filter((step) => step.rule === rule);
      return { rule, times: own.length, gain: own.reduce((sum, step) => sum + step.gain, 0) };
    })
    .sort((a, b) => b.gain - a.gain);
}

function describe(path: string, fn: Candidate, refactoring: Refactoring, fall: Complexity) {
  const rules = tally(refactoring);
  const [main, second] = rules.map(({ rule }) => rule.title);
  const place = fn.name.startsWith('the ') ? `${fn.name} of ${basename(path)}` : fn.name;
  const both = `${main} and ${second} in ${place}`;
  const title = second && both.length <= LONGEST_TITLE ? both : `${main} in ${place}`;
  const reasons = rules.map(({ rule, times }) => `${rule.reason}${times > 1 ? ` (${times} places)` : ''}.`);
  const falls = [
    fall.cognitive > 0 && `cognitive complexity falls by ${fall.cognitive}`,
    fall.cyclomatic > 0 && `the function's cyclomatic complexity falls by ${fall.cyclomatic}`,
  ];
  return {
    title: title.charAt(0).toUpperCase() + title.slice(1),
    rationale: `${path}:${fn.line}: ${reasons.join(' ')}`,
    expected_impact: falls.filter(Boolean).join('; '),
  };
}

export type Proposal = Extract<RuleProposal, { edits: unknown }>;

function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => {
    result ??= { value: compute() };
    return result.value;
  };
}

/** One version of one file. Everything about it is worked out when first asked for, and then remembered. */
export class ScriptFile {
  readonly scores = once(async () => (await scoreFunctions(this.path, this.text)) ?? []);
  readonly #script = once(() => readScript(this.path, this.text));
  readonly #complexity = once(() => complexityOf(this.path, this.text));
  readonly #proposals = new Map<Candidate, Proposal | undefined>();

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  /** What can be done for the functions that start on `line`, or end on `endLine`. */
  async *proposalsAt(line: number, endLine?: number): AsyncGenerator<Proposal> {
    const script = this.#script();
    if (!script) return;
    for (const fn of script.candidates) {
      if ((line < fn.line || line > fn.bodyLine) && endLine !== fn.endLine) continue;
      if (!this.#proposals.has(fn)) this.#proposals.set(fn, await this.#propose(script, fn));
      const proposal = this.#proposals.get(fn);
      if (proposal) yield proposal;
    }
  }

  async #propose(script: Script, fn: Candidate): Promise<Proposal | undefined> {
    const refactoring = await refactor(script, fn);
    if (!refactoring) return undefined;
    const content = this.text.slice(0, fn.start) + refactoring.text + this.text.slice(fn.end);
    // The steps were judged on the function alone; the engine will judge the file.
    const [before, after] = [await this.#complexity(), await complexityOf(this.path, content)];
    if (!before || !after || gain(before, after) === 0) return undefined;
    if (parseScript(content, script.dialect)?.errors?.length !== 0) return undefined;
    const fall = { cognitive: before.cognitive - after.cognitive, cyclomatic: before.cyclomatic - after.cyclomatic };
    return { ...describe(this.path, fn, refactoring, fall), edits: [{ path: this.path, content }] };
  }
}

/** The files of the project that was last asked about; a long-lived process must not keep every run's. */
let cache = { root: '', files: new Map<string, ScriptFile>() };

/** Undefined for a file that is gone, or that could not be written back byte for byte. */
export async function openFile(root: string, path: string): Promise<ScriptFile | undefined> {
  if (cache.root !== root) cache = { root, files: new Map() };
  const { files } = cache;
  const bytes = await readFile(join(root, path)).catch(() => undefined);
  if (!bytes || !isUtf8(bytes)) return undefined;
  const text = bytes.toString('utf8');
  if (files.get(path)?.text !== text) files.set(path, new ScriptFile(path, text));
  return files.get(path);
}
