// Decides whether a noisy KPI moved: by a sequential test, or by its spread if there are too few pairs.

import { reaches } from './arithmetic.js';
import { betOn } from './betting.js';
import type { Observed, Test, TestResult } from './observed.js';
import type { Direction } from './records.js';
import { deviationOf, signedRank } from './statistics.js';

/** The chances of a false yes: over all the looks on the way, and at the last one, when no more pairs can be had. */
interface Risk {
  early: number;
  last: number;
}

/** For one comparison, with all its KPIs. */
const FALSE_GAIN: Risk = { early: 0.001, last: 0.001 };
/** A regression needs less proof than a gain: a false one costs an iteration, a missed one stays in the code. */
const FALSE_LOSS: Risk = { early: 0.01, last: 0.04 };
/** For all of a KPI's parts together. */
const FALSE_PART_LOSS: Risk = { early: 0.015, last: 0.015 };
/** With few pairs the smallest chance that any test can show is 2^-pairs. Above this, there is no test. */
const FALSE_GAIN_AT_MOST = 0.008;
/** The odds at which a gain is shown to be under epsilon, or a loss under the tolerance. */
const TOO_SMALL = 20;

// The rest decide only when to give up, so they cannot cause a false gain. They were set by simulation.

/** The test looks for a move of this share of the value, but within these bounds in standard deviations of a pair. */
const SOUGHT = { share: 0.045, least: 0.25, most: 0.385 };
/** N pairs can prove a gain of this many standard deviations over √N: half the time, and four times in five. */
const PROVABLE = { half: 3, mostly: 4.3 };
/** It gives up when no move at all explains the pairs this many times better than the one that it looks for. */
const GIVE_UP = { gain: 5.5, loss: 8 };
/** Never on fewer pairs, since two outliers would be enough; but a loss beyond the spread in each of three will do. */
const FEWEST_PAIRS = { usual: 6, obvious: 3 };

/** The fewest pairs that can prove a gain, when any of `noisyKpis` KPIs might show one by luck. */
export function pairsForTest(noisyKpis: number): number {
  return Math.ceil(Math.log2(Math.max(1, noisyKpis) / FALSE_GAIN_AT_MOST));
}

const soughtAt = (level: number, deviation: number): number =>
  Math.min(SOUGHT.most, Math.max(SOUGHT.least, (SOUGHT.share * Math.abs(level)) / deviation || 0));

/** The gain that the test keeps four times in five, where pairs differ by `deviation`. */
export const provableGain = (level: number, deviation: number, limit: number): number =>
  deviation * Math.max(soughtAt(level, deviation), PROVABLE.mostly / Math.sqrt(limit));

/** Whether the differences are positive. `count` is how many KPIs share the risk. */
function isShown(differences: number[], isLast: boolean, { early, last }: Risk, count: number): boolean {
  if (betOn(differences).odds >= count / early) return true;
  return isLast && signedRank(differences).p <= Math.max(last / count, 2 ** -differences.length);
}

/** Whether more pairs are not worth taking: the moves are under the threshold, or look like none at all. */
function isHopeless(moves: number[], threshold: number, sought: number, odds: number): boolean {
  if (moves.length < FEWEST_PAIRS.usual) return false;
  // Wald's likelihood ratio, as if the differences were normal.
  if (sought * betOn(moves).lead - (moves.length * sought ** 2) / 2 < -Math.log(odds)) return true;
  return betOn(moves.map((move) => threshold - move)).odds >= TOO_SMALL;
}

/** A test that is looked at after every pair, up to `limit`. */
export function sequentialTest(limit: number, noisyKpis: number): Test {
  return {
    method: 'sequential',
    improved: (observed) => improved(observed, limit, Math.max(1, noisyKpis)),
    regressed: (observed) => regressed(observed, limit, FALSE_LOSS, 1),
  };
}

/** For one of many parts. Its earlier losses are left to the comparison with earlier code. */
export const lossTest = (observed: Observed, limit: number, parts: number): TestResult =>
  regressed({ ...observed, carried: 0, carriedSurely: 0 }, limit, FALSE_PART_LOSS, parts);

function improved(observed: Observed, limit: number, count: number): TestResult {
  const { gains, pairs, level, epsilon } = observed;
  // The risk that the shortest test has to take falls to the usual one by 20 pairs.
  const risk = { ...FALSE_GAIN, last: Math.max(FALSE_GAIN.last, FALSE_GAIN_AT_MOST * (pairsForTest(1) / limit) ** 2) };
  if (isShown(gains, pairs >= limit, risk, count) && reaches(observed.gain(), epsilon)) return 'yes';
  if (pairs >= limit || (pairs >= FEWEST_PAIRS.obvious && isObviousLoss(observed))) return 'no';
  const sought = Math.max(soughtAt(level, deviationOf(gains)), PROVABLE.half / Math.sqrt(limit));
  return isHopeless(gains, epsilon, sought, GIVE_UP.gain) ? 'no' : 'open';
}

function regressed(observed: Observed, limit: number, risk: Risk, count: number): TestResult {
  const { gains, pairs, level, tolerance, carried, carriedSurely } = observed;
  const sinceBest = gains.map((gain) => carriedSurely - gain);
  if (isShown(sinceBest, pairs >= limit, risk, count)) {
    const gain = observed.gain();
    if (gain < 0 && reaches(carried - gain, tolerance)) return 'yes';
  }
  if (pairs >= limit) return 'no';
  const losses = gains.map((gain) => -gain);
  const sought = soughtAt(level, deviationOf(gains));
  return isHopeless(losses, Math.max(0, tolerance - carried), sought, GIVE_UP.loss) ? 'no' : 'open';
}

/** For too few pairs to test. A gain or loss must exceed the spread, and a gain must also show in every pair. */
export function weakTest(limit: number): Test {
  const atLastPair = (observed: Observed, direction: Direction): TestResult => {
    if (observed.pairs < limit) return 'open';
    return beyondSpread(observed) === direction ? 'yes' : 'no';
  };
  return {
    method: 'weak',
    improved: (observed) => (observed.gains.every((gain) => gain > 0) ? atLastPair(observed, 'improved') : 'no'),
    regressed: (observed) => atLastPair(observed, 'regressed'),
  };
}

/** Every pair lost. Three do so by luck one time in eight, so few pairs must also agree on how much. */
export const isObviousLoss = (observed: Observed): boolean =>
  observed.gains.every((gain) => gain < 0) &&
  beyondSpread(observed) === 'regressed' &&
  (observed.pairs >= FEWEST_PAIRS.usual || -observed.gain() > observed.spreadNow);

/** The direction in which a KPI moved, if the move is larger than the spread between samples of the same code. */
export function beyondSpread(observed: Observed): Direction {
  const { epsilon, tolerance, spread, carried, carriedSurely } = observed;
  const gain = observed.gain();
  if (gain > spread && reaches(gain, epsilon)) return 'improved';
  if (gain < 0 && carriedSurely - gain > spread && reaches(carried - gain, tolerance)) return 'regressed';
  return 'unchanged';
}
