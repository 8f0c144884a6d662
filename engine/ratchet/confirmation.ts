import { difference } from './arithmetic.js';

/** How many samples of each side must agree. */
export interface Quota {
  before: number;
  after: number;
}

/**
 * A rounded timing can repeat for a long time and then jump by one step, so a small move is trusted only after this
 * many equal samples.
 */
const TRUSTED_WITH_SMALL_MOVES = 30;
const SMALL_MOVE_STEPS = 3;

/**
 * The samples needed to confirm a move in a KPI that has not varied so far: a second one, or more if the move is only a
 * few rounding steps.
 */
export function quotaFor(agreed: number, from: number, to: number, maxPairs: number): Quota {
  if (!isSmallMove(from, to)) return { before: 0, after: 2 };
  return agreed < TRUSTED_WITH_SMALL_MOVES && maxPairs >= 3 ? { before: 2, after: 3 } : { before: 1, after: 2 };
}

/** Whether both values lie on a grid on which they are only a few steps apart, as 12 and 11 do, or 0.3 and 0.25. */
function isSmallMove(from: number, to: number): boolean {
  const distance = Math.abs(difference(from, to));
  for (let steps = 1; steps <= SMALL_MOVE_STEPS; steps++) {
    const position = (from / distance) * steps;
    if (Math.abs(position - Math.round(position)) < 1e-6) return true;
  }
  return false;
}
