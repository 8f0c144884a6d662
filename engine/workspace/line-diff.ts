// Myers's diff, by lines, computed on bytes. Libraries make a string of each line, which takes gigabytes for a large
// file. Ties are broken as in the package `diff`, because `kaizen verify` compares with patches that it made.

/** Whole lines removed from the old side (`-`) or added on the new side (`+`). Positions are byte offsets. */
export interface DiffStep {
  sign: '-' | '+';
  /** Where it stands on each side. */
  old: number;
  fresh: number;
  bytes: Buffer;
}

/** How far some number of steps gets on each side, with the equal lines that follow the last. */
interface Reach {
  old: number;
  fresh: number;
  from?: Reach;
  sign?: DiffStep['sign'];
}

const NEWLINE = 10;
/** Beyond this many changed lines the search for a minimal diff gets slow, and the file counts as rewritten. */
const MAX_STEPS = 3000;
/** Up to this many bytes, a loop is quicker than a native call. */
const SHORT = 48;

function lineEnd(bytes: Buffer, at: number): number {
  const near = Math.min(at + SHORT, bytes.length);
  for (let index = at; index < near; index++) if (bytes[index] === NEWLINE) return index + 1;
  return bytes.indexOf(NEWLINE, near) + 1 || bytes.length;
}

/** The place `count` lines after `at`, or before it if negative. It stops at either end. */
export function linesAway(bytes: Buffer, at: number, count: number): number {
  if (count === 0) return at;
  if (count > 0) return linesAway(bytes, lineEnd(bytes, at), count - 1);
  return at < 2 ? 0 : linesAway(bytes, bytes.lastIndexOf(NEWLINE, at - 2) + 1, count + 1);
}

export function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at = lineEnd(bytes, at)) count++;
  return count;
}

/** The length of the whole lines that are the same from these two places on. */
function sameLines(before: Buffer, old: number, after: Buffer, fresh: number): number {
  const most = Math.min(before.length - old, after.length - fresh);
  let same = 0;
  while (same < most && same < SHORT && before[old + same] === after[fresh + same]) same++;
  for (let size = same === SHORT ? 4096 : 0; size >= SHORT && same < most; ) {
    const end = Math.min(same + size, most);
    if (before.compare(after, fresh + same, fresh + end, old + same, old + end) === 0) [same, size] = [end, size * 2];
    else size >>= 2;
  }
  while (same < most && before[old + same] === after[fresh + same]) same++;
  if (old + same === before.length && fresh + same === after.length) return same;
  if (same > SHORT) return Math.max(0, before.lastIndexOf(NEWLINE, old + same - 1) + 1 - old);
  while (same > 0 && before[old + same - 1] !== NEWLINE) same--;
  return same;
}

function reach(
  before: Buffer,
  old: number,
  after: Buffer,
  fresh: number,
  from?: Reach,
  sign?: DiffStep['sign'],
): Reach {
  const same = sameLines(before, old, after, fresh);
  return { old: old + same, fresh: fresh + same, from, sign };
}

/** One more step from a neighbouring diagonal: the one that is further along. */
function stepFrom(before: Buffer, after: Buffer, left?: Reach, right?: Reach): Reach | undefined {
  const remover = left && left.old < before.length ? left : undefined;
  if (right && right.fresh < after.length && (!remover || remover.old < right.old))
    return reach(before, right.old, after, lineEnd(after, right.fresh), right, '+');
  return remover && reach(before, lineEnd(before, remover.old), after, remover.fresh, remover, '-');
}

function shortest(before: Buffer, after: Buffer): Reach | undefined {
  const start = reach(before, 0, after, 0);
  if (start.old === before.length && start.fresh === after.length) return start;
  // By diagonal: lines removed less lines added, counted from the middle.
  const middle = Math.min(MAX_STEPS, before.length + after.length) + 1;
  const best = new Array<Reach | undefined>(2 * middle + 1).fill(undefined);
  best[middle] = start;
  let [lowest, highest] = [0, best.length];
  for (let steps = 1; steps < middle; steps++) {
    for (let at = Math.max(lowest, middle - steps); at <= Math.min(highest, middle + steps); at += 2) {
      const next = stepFrom(before, after, best[at - 1], best[at + 1]);
      best[at - 1] = undefined;
      best[at] = next;
      if (next?.old === before.length && next.fresh === after.length) return next;
      // Past the end of one side, the diagonals further out lead nowhere.
      if (next?.old === before.length) highest = Math.min(highest, at - 1);
      if (next?.fresh === after.length) lowest = Math.max(lowest, at + 1);
    }
  }
  return undefined;
}

/** The steps from one text to another, in order. */
export function lineDiff(before: Buffer, after: Buffer): DiffStep[] {
  const end = shortest(before, after);
  if (!end) {
    const rewritten: DiffStep[] = [
      { sign: '-', old: 0, fresh: 0, bytes: before },
      { sign: '+', old: before.length, fresh: 0, bytes: after },
    ];
    return rewritten.filter(({ bytes }) => bytes.length > 0);
  }
  const steps: DiffStep[] = [];
  for (let last = end; last.from && last.sign; last = last.from) {
    const { old, fresh } = last.from;
    const [side, at] = last.sign === '-' ? [before, old] : [after, fresh];
    steps.push({ sign: last.sign, old, fresh, bytes: side.subarray(at, lineEnd(side, at)) });
  }
  return steps.reverse();
}

/** Where the old side goes on after a step. */
export const endOf = ({ sign, old, bytes }: DiffStep): number => (sign === '-' ? old + bytes.length : old);

/** Both versions' edits of `base` in one. Returns nothing if two of them are close together. */
export function merged(base: Buffer, one: Buffer, other: Buffer): Buffer | undefined {
  const [ours, theirs] = [lineDiff(base, one), lineDiff(base, other)];
  const isClose = (step: DiffStep) => {
    const [from, to] = [linesAway(base, step.old, -2), linesAway(base, endOf(step), 2)];
    return theirs.some(
      (near) => (near.old < to && endOf(near) > from) || near.old === endOf(step) || endOf(near) === step.old,
    );
  };
  if (ours.some(isClose)) return undefined;
  const parts: Buffer[] = [];
  let at = 0;
  for (const step of [...ours, ...theirs].sort((a, b) => a.old - b.old)) {
    parts.push(base.subarray(at, step.old));
    if (step.sign === '+') parts.push(step.bytes);
    at = endOf(step);
  }
  return Buffer.concat([...parts, base.subarray(at)]);
}
