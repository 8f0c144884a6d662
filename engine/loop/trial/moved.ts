import { MeasurerFailure } from '../../measure/instrument.js';
import type { Comparison, Values } from '../../ratchet/index.js';
import type { FileChange } from '../../workspace/change.js';
import { movesIn } from '../../workspace/integrity/moves.js';
import { textOf } from '../../workspace/integrity/shift.js';
import type { Setback } from '../events.js';
import type { Run } from '../run.js';
import { build } from './guards.js';
import { withChanges } from './sampler.js';

/** Each costs a measurement. */
const MAX_MOVES = 3;

/** Measures the change with text added to one of its files. Nothing where that breaks the measurer. */
async function probe(run: Run, changes: readonly FileChange[], file: FileChange, text: string) {
  const after = Buffer.from(textOf(file.after) + text, 'latin1');
  const site = await withChanges(
    run,
    changes.map((change) => (change === file ? { ...change, after } : change)),
  );
  try {
    return (await build(run, site)) ? undefined : (await run.lab.sample(site)).values;
  } catch (error) {
    if (error instanceof MeasurerFailure) return undefined;
    throw error;
  }
}

/**
 * Nothing tells which files a command counts, so this asks it. Code has left its sight if the old file's whole text
 * makes no difference in the new place, while putting the moved lines back takes the gain away.
 */
export async function movedOutOfSight(
  run: Run,
  changes: readonly FileChange[],
  { deltas, noisy }: Comparison,
): Promise<Setback | undefined> {
  // In place, a kill would leave a probe in the user's files.
  if (run.lab.instrument.builtin || !run.state.settings.origin) return undefined;
  const gains = Object.entries(deltas).filter(([, delta]) => delta.direction === 'improved' && !delta.observational);
  if (gains.some(([name]) => noisy.includes(name))) return undefined;
  const keptShare = (values: Values | undefined) =>
    gains.map(
      ([name, { before, after }]) => ((values?.[name] ?? Number.NaN) - (before ?? 0)) / ((after ?? 0) - (before ?? 0)),
    );

  for (const { from, to, lines } of movesIn(changes).slice(0, MAX_MOVES)) {
    run.note(`checking that ${to.path} is measured`);
    if (!keptShare(await probe(run, changes, to, textOf(from.before))).every((share) => share === 1)) continue;
    if (!keptShare(await probe(run, changes, from, `${lines.join('\n')}\n`)).every((share) => share < 0.5)) continue;
    const text = `the gain comes from moving code from ${from.path} to ${to.path}, which the measurer does not count`;
    return { code: 'moved_out_of_scope', text };
  }
  return undefined;
}
