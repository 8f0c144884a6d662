import type { FileChange } from '../workspace/change.js';
import type { Check } from './check.js';
import { textOf } from './shared/counting.js';
import { movesIn } from './shared/moves.js';

/** Each costs a measurement. */
const MAX_MOVES = 3;

/**
 * Nothing tells which files a command counts, so this asks it. Code has left its sight if the old file's whole text
 * makes no difference in the new place, while putting the moved lines back takes the gain away.
 */
export const movedCode: Check = {
  name: 'moved_code',
  stage: 'gain',
  async run({ changes, bounds, comparison: { deltas, noisy }, measure, note }) {
    // A built-in measurer knows which files it counts, and has its own check.
    const moves = bounds.printedKpis ? movesIn(changes).slice(0, MAX_MOVES) : [];
    if (moves.length === 0) return undefined;
    if (!measure) return { unchecked: 'it would have to edit your own files' };
    const gains = Object.entries(deltas).filter(([, delta]) => delta.direction === 'improved' && !delta.observational);
    if (gains.some(([name]) => noisy.includes(name))) return { unchecked: 'the gain is in a noisy KPI' };

    /** The share of each gain that remains with this text added to a file. */
    const gainsWith = async (file: FileChange, text: string) => {
      const edited = { ...file, after: Buffer.from(textOf(file.after) + text, 'latin1') };
      const values = await measure(changes.map((change) => (change === file ? edited : change)));
      return gains.map(([name, { before, delta }]) => ((values?.[name] ?? Number.NaN) - (before ?? 0)) / (delta ?? 0));
    };
    for (const { from, to, lines } of moves) {
      note(`checking that ${to.path} is measured`);
      if (!(await gainsWith(to, textOf(from.before))).every((share) => share === 1)) continue;
      if (!(await gainsWith(from, `${lines.join('\n')}\n`)).every((share) => share < 0.5)) continue;
      const text = `the gain comes from moving code from ${from.path} to ${to.path}, which the measurer does not count`;
      return { code: 'moved_out_of_scope', text };
    }
    return undefined;
  },
};
