// Decides whether a noisy KPI moved: by a sequential signed-rank test, or by its spread if there are too few pairs.

import { reaches } from './arithmetic.js';
import type { Observed, Test, TestResult } from './observed.js';
import type { Direction } from './records.js';
import { signedRank } from './statistics.js';

// The constants were set by simulation; the noise benchmark shows what they achieve.

/** The allowed chance of a false gain in one comparison, over all its KPIs and all its looks at the data. */
const FALSE_GAIN = 0.004;
/** With few pairs the smallest chance that a rank test can show is 2^-pairs. Above this, there is no test. */
const FALSE_GAIN_AT_MOST = 0.008;
/** A gain is never ruled out on fewer pairs, since one outlier would be enough to miss a real one. */
const FEWEST_PAIRS = 3;
/** The futility boundary: a gain is ruled out when z falls below a line that starts at minus this value. */
const FUTILITY_START = 1.6;
/** How far that line rises by the last pair, where it is near the z that proves a gain. */
const FUTILITY_RISE = 3.3;
/** The line rises over at least this many pairs, so a small `maxPairs` does not make it steeper. */
const FUTILITY_MIN_PAIRS = 30;
/** The level at which a gain is shown to be under epsilon, or a loss under the tolerance. */
const TOO_SMALL = 0.02;
/** A regression needs less proof than a gain: a false one costs an iteration, a missed one stays in the code. */
const LOSS_EARLY = 0.005;
const LOSS_AT_LAST = 0.05;
/** The chance that one comparison finds a loss in any of a KPI's parts, where there is none. */
const FALSE_PART_LOSS = 0.03;

/** The fewest pairs that can prove a gain, when any of `noisyKpis` KPIs might show one by luck. */
export function pairsForTest(noisyKpis: number): number {
  return Math.ceil(Math.log2(Math.max(1, noisyKpis) / FALSE_GAIN_AT_MOST));
}

/**
 * Each look at the data is another chance of a false result. Looks share most of their data, so that chance grows only
 * with the logarithm of their number.
 */
function levelFor(chance: number, maxPairs: number, noisyKpis: number): number {
  const looks = 1 + 2 * Math.log(Math.max(1, maxPairs / pairsForTest(noisyKpis)));
  return Math.max(chance / Math.max(1, noisyKpis) / looks, 2 ** -maxPairs);
}

/** The gain test, applied to losses. It stops early on a part that does not move, so many parts cost few pairs. */
export function lossTest(observed: Observed, maxPairs: number, parts: number): TestResult {
  const { gains, gain, tolerance } = observed;
  const losses = { ...observed, gains: gains.map((value) => -value), gain: -gain, epsilon: tolerance };
  return improved(losses, levelFor(FALSE_PART_LOSS, maxPairs, parts), maxPairs);
}

/** A signed-rank test that is looked at after every pair. */
export function sequentialTest(maxPairs: number, noisyKpis: number): Test {
  const level = levelFor(FALSE_GAIN, maxPairs, noisyKpis);
  return {
    method: 'sequential',
    improved: (observed) => improved(observed, level, maxPairs),
    regressed: (observed) => regressed(observed, maxPairs),
  };
}

function improved({ gains, gain, epsilon }: Observed, level: number, maxPairs: number): TestResult {
  const { z, p } = signedRank(gains);
  if (p <= level && reaches(gain, epsilon)) return 'yes';
  if (gains.length >= maxPairs) return 'no';
  if (gains.length < FEWEST_PAIRS) return 'open';
  if (z < FUTILITY_RISE * Math.sqrt(gains.length / Math.max(maxPairs, FUTILITY_MIN_PAIRS)) - FUTILITY_START)
    return 'no';
  return signedRank(gains.map((value) => epsilon - value)).p <= TOO_SMALL ? 'no' : 'open';
}

function regressed({ gains, gain, tolerance, carried, carriedSurely }: Observed, maxPairs: number): TestResult {
  const last = gains.length >= maxPairs;
  if (reaches(carried - gain, tolerance) && gain < 0) {
    const { p } = signedRank(gains.map((value) => carriedSurely - value));
    if (p <= (last ? LOSS_AT_LAST : LOSS_EARLY)) return 'yes';
  }
  if (last) return 'no';
  const room = Math.max(0, tolerance - carried);
  // With no tolerance left, a tie must count as no loss. The rank test would discard ties and sample to the last pair.
  const slack = gains.map((value) => value + room || Number.MIN_VALUE);
  return signedRank(slack).p <= TOO_SMALL ? 'no' : 'open';
}

/** For too few pairs to test. A gain or loss must exceed the spread, and a gain must also show in every pair. */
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
