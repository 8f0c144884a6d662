import { difference } from './arithmetic.js';

/** How many samples of each side must agree. */
export interface Quota {
  before: number;
  after: number;
}

/**
 * A measurer that flips between two values shows the better one twice in a row, after m agreeing samples, with a
 * chance of at most (2/(m+2))^2 * (m/(m+2))^m. That is 1.5% at m = 5, and 0.3% here.
 */
const TRUSTED = 12;
/** A rounded timing can agree for long and then drift over a step, so small moves earn trust later. */
const TRUSTED_WITH_SMALL_MOVES = 30;
const SMALL_MOVE_STEPS = 3;

/** What it takes to believe a move of a KPI whose samples have agreed so far: the less was seen, the more. */
export function quotaFor(agreed: number, from: number, to: number, maxPairs: number): Quota {
  const small = isSmallMove(from, to);
  if (agreed >= (small ? TRUSTED_WITH_SMALL_MOVES : TRUSTED)) return { before: small ? 1 : 0, after: 2 };
  return maxPairs >= 3 ? { before: 2, after: 3 } : { before: 1, after: 2 };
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
