import type { FileChange } from '../../workspace/change.js';
import type { DiffStep } from '../../workspace/line-diff.js';
import { stepsOf } from '../../workspace/patch.js';
import { isProse, without } from './counting.js';

/** Less than this in common can be chance. */
const MIN_MOVED_CHARS = 60;
/** Only this much of each run of changed lines is read. Anything longer is data, not code. */
const MAX_BYTES = 1024 * 1024;
/** A line is matched to at most this many files. Otherwise a common line would pair each file with all the others. */
const MAX_ARRIVALS = 20;

interface Move {
  from: FileChange;
  to: FileChange;
  lines: string[];
  size: number;
}

const keyOf = (line: string): string => line.replace(/^\s*export |\s/g, '');

const linesOf = (change: FileChange, side: DiffStep['sign']): string[] =>
  stepsOf(change).flatMap(({ sign, bytes }) =>
    sign === side ? bytes.toString('latin1', 0, MAX_BYTES).replace(/\n$/, '').split('\n') : [],
  );

/** Lines that left one file and arrived in another, the largest moves first. */
export function movesIn(changes: readonly FileChange[]): Move[] {
  const arrivals = new Map<string, FileChange[]>();
  const departures = changes
    .filter(({ path }) => !isProse(path))
    .map((change) => {
      const [before, after] = [linesOf(change, '-'), linesOf(change, '+')];
      for (const key of new Set(without(after, before, keyOf).map(keyOf))) {
        const files = arrivals.get(key) ?? [];
        files.push(change);
        arrivals.set(key, files);
      }
      return { from: change, gone: without(before, after, keyOf) };
    });
  const moves = departures.flatMap(({ from, gone }) => {
    const found = new Map<FileChange, Move>();
    for (const line of gone) {
      const key = keyOf(line);
      for (const to of arrivals.get(key)?.slice(0, MAX_ARRIVALS) ?? []) {
        const move = found.get(to) ?? { from, to, lines: [], size: 0 };
        move.lines.push(line);
        move.size += key.length;
        found.set(to, move);
      }
    }
    return [...found.values()];
  });
  return moves.filter(({ size }) => size >= MIN_MOVED_CHARS).sort((a, b) => b.size - a.size);
}
