import type { Node } from 'web-tree-sitter';
import type { Grammar } from '../code-refactoring/measurer/source-files.js';
import type { FileCoverage } from './coverage.js';
import { faultsAt, OPPOSITE } from './faults.js';
import { ancestorsOf, FUNCTION, nodesIn, withTree } from './syntax.js';

/** One way to break a file: `text` in the place of `start` to `end`. */
export interface Mutant {
  file: string;
  line: number;
  start: number;
  end: number;
  text: string;
  /** Where its function begins; 0 outside any. */
  owner: number;
  /** Lower is better: only an assertion notices a wrong value, whereas any test notices a crash. */
  rank: number;
}

/** A file, with the lines on which the new tests ran something that no test ran before. */
export interface Gain {
  file: string;
  text: string;
  lines: ReadonlySet<number>;
  before: FileCoverage | undefined;
  after: FileCoverage;
}

/** The rank from which a mutant may lie in code that did not run. */
const UNSURE = 10;

function mutantsAt(node: Node, grammar: Grammar, { file, lines, before, after }: Gain): Mutant[] {
  const lineOf = ({ startPosition }: Node) => startPosition.row + 1;
  // Most tools list a statement only under its first line.
  const listed =
    [node, ...ancestorsOf(node)].map(lineOf).find((line) => after.lines.has(line) || after.branches.has(line)) ?? 0;
  if (!lines.has(listed)) return [];
  const isPartial = after.waysAt(listed).missed > 0;
  const wasOneSided = Boolean(before?.lines.get(listed)) && !isPartial;
  const owner = [node, ...ancestorsOf(node)].findLast(({ type }) => FUNCTION.test(type));
  return faultsAt(node, grammar, wasOneSided).map((each) => {
    const { startIndex: start, endIndex: end } = each.node;
    // On a line that ran only in part, only the condition is sure to have run.
    const rank = each.rank + (isPartial && !each.isCondition ? UNSURE : 0);
    return { file, line: lineOf(each.node), start, end, text: each.text, owner: owner ? lineOf(owner) : 0, rank };
  });
}

/** For a language without a grammar: operators and truth values that stand between spaces. */
function plainMutants({ file, text, lines }: Gain): Mutant[] {
  let offset = 0;
  return text.split('\n').flatMap((content, index) => {
    const at = offset;
    offset += content.length + 1;
    const code = lines.has(index + 1)
      ? content.replace(/".*"|(\/\/|#|--).*/g, (found) => '_'.repeat(found.length))
      : '';
    return [...code.matchAll(/(?<= )\S+/g)].flatMap(({ 0: word, index: column }) => {
      const [flipped, start] = [OPPOSITE.get(word), at + column];
      return flipped
        ? { file, line: index + 1, start, end: start + word.length, text: flipped, owner: 0, rank: 0 }
        : [];
    });
  });
}

/** The ways to break the code that has newly run. */
async function mutantsOf(gain: Gain): Promise<Mutant[]> {
  const isNear = ({ startPosition, endPosition }: Node) =>
    [...gain.lines].some((line) => line > startPosition.row && line <= endPosition.row + 1);
  const found = await withTree(gain.file, gain.text, (root, grammar) =>
    root.namedChildren
      .filter(isNear)
      .flatMap(nodesIn)
      .flatMap((node) => mutantsAt(node, grammar, gain)),
  );
  return found ?? plainMutants(gain);
}

/** The text with these mutants in it. Of two that overlap, the later one is applied. */
export function mutated(text: string, mutants: readonly Mutant[]): string {
  let [result, limit] = [text, text.length];
  for (const { start, end, text: put } of mutants.toSorted((a, b) => b.start - a.start)) {
    if (end > limit) continue;
    result = result.slice(0, start) + put + result.slice(end);
    limit = start;
  }
  return result;
}

export const functionOf = ({ file, owner }: Mutant): string => `${file}:${owner}`;

/** Takes the first of each group, then the second of each, and so on. */
function interleaved(mutants: readonly Mutant[], groupOf: (mutant: Mutant) => string): Mutant[] {
  const seen = new Map<string, number>();
  const turns = mutants.map((mutant) => {
    const turn = seen.get(groupOf(mutant)) ?? 0;
    seen.set(groupOf(mutant), turn + 1);
    return { mutant, turn };
  });
  return turns.sort((a, b) => a.turn - b.turn).map(({ mutant }) => mutant);
}

const preferring = (mutants: Mutant[], isBetter: (mutant: Mutant) => boolean): Mutant[] =>
  mutants.some(isBetter) ? mutants.filter(isBetter) : mutants;

/** Up to `count` mutants that parse, the best ranked first, spread over the functions and their lines. */
export async function sampleMutants(gains: readonly Gain[], count: number): Promise<Mutant[]> {
  const all = (await Promise.all(gains.map(mutantsOf))).flat();
  const sure = preferring(all, ({ rank }) => rank < UNSURE);
  // A module's top level runs on import, whatever the test is about.
  const ranked = preferring(sure, ({ owner }) => owner > 0).sort((a, b) => a.rank - b.rank);
  const spread = interleaved(ranked, ({ file, line }) => `${file}:${line}`);
  const sample: Mutant[] = [];
  for (const mutant of interleaved(spread, functionOf)) {
    const text = gains.find(({ file }) => file === mutant.file)?.text ?? '';
    const isDamaged = (version: string) => withTree(mutant.file, version, (root) => root.hasError);
    if (!(await isDamaged(mutated(text, [mutant]))) || (await isDamaged(text))) sample.push(mutant);
    if (sample.length === count) break;
  }
  return sample;
}
