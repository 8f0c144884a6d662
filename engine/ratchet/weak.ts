import { reaches } from './arithmetic.js';
import type { Answer, Evidence, Test } from './evidence.js';
import type { Direction } from './records.js';

/** For too few pairs to prove anything: a gain must show in every pair and clear the spread, a loss clear the spread. */
export function weakTest(maxPairs: number): Test {
  const atLastPair = (evidence: Evidence, direction: Direction): Answer => {
    if (evidence.gains.length < maxPairs) return 'open';
    return beyondSpread(evidence) === direction ? 'yes' : 'no';
  };
  return {
    method: 'weak',
    improved: (evidence) => (evidence.gains.every((gain) => gain > 0) ? atLastPair(evidence, 'improved') : 'no'),
    regressed: (evidence) => atLastPair(evidence, 'regressed'),
  };
}

/** Where a KPI moved, if it moved further than samples of the same code lie apart. */
export function beyondSpread({ gain, epsilon, tolerance, spread, carried, carriedSurely }: Evidence): Direction {
  if (gain > spread && reaches(gain, epsilon)) return 'improved';
  if (gain < 0 && carriedSurely - gain > spread && reaches(carried - gain, tolerance)) return 'regressed';
  return 'unchanged';
}
