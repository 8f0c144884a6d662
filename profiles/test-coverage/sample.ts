import { type Gain, type Mutant, mutantsOf, mutated, UNSURE } from './mutants.js';
import { withTree } from './syntax.js';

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
