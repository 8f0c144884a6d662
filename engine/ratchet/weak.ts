import { reaches } from './arithmetic.js';
import type { Observed, Test, TestResult } from './observed.js';
import type { Direction } from './records.js';

/**
 * Used when there are too few pairs for a real test. A gain must show in every pair and exceed the spread. A loss need
 * only exceed the spread.
 */
export function weakTest(maxPairs: number): Test {
  const atLastPair = (observed: Observed, direction: Direction): TestResult => {
    if (observed.gains.length < maxPairs) return 'open';
    return beyondSpread(observed) === direction ? 'yes' : 'no';
  };
  return {
    method: 'weak',
    improved: (observed) => (observed.gains.every((gain) => gain > 0) ? atLastPair(observed, 'improved') : 'no'),
    regressed: (observed) => atLastPair(observed, 'regressed'),
  };
}

/** The direction in which a KPI moved, if the move is larger than the spread between samples of the same code. */
export function beyondSpread({ gain, epsilon, tolerance, spread, carried, carriedSurely }: Observed): Direction {
  if (gain > spread && reaches(gain, epsilon)) return 'improved';
  if (gain < 0 && carriedSurely - gain > spread && reaches(carried - gain, tolerance)) return 'regressed';
  return 'unchanged';
}
