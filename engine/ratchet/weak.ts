import { reaches } from './arithmetic.js';
import type { Observed, Test, TestResult } from './observed.js';
import type { Direction } from './records.js';

/** For too few pairs to prove anything: a gain must show in every pair and clear the spread, a loss clear the spread. */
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

/** Where a KPI moved, if it moved further than samples of the same code lie apart. */
export function beyondSpread({ gain, epsilon, tolerance, spread, carried, carriedSurely }: Observed): Direction {
  if (gain > spread && reaches(gain, epsilon)) return 'improved';
  if (gain < 0 && carriedSurely - gain > spread && reaches(carried - gain, tolerance)) return 'regressed';
  return 'unchanged';
}
