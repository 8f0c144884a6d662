import { reaches } from './arithmetic.js';
import type { Observed, TestResult } from './observed.js';
import type { Ratchet } from './records.js';
import type { KpiRule, Rules, Threshold } from './rules.js';
import { judged, names, read } from './rules.js';
import { lossTest, pairsForTest } from './significance.js';
import { signedRank } from './statistics.js';

// A KPI such as time_ms sums up several benchmarks, and a gain in one could hide a loss in another. So each of these
// parts can block a keep by regressing or by going missing. None can cause one.

/** Any rebuild moves the time of code that did not change by a little. */
const LEAST_NOISY_TOLERANCE = 0.02;
/** The chance that any of the parts is labelled improved by luck. No decision depends on that label. */
const FALSE_LABEL = 0.05;

/** `sort.time_ms` is a part of `time_ms`. */
export const isPartOf = (name: string, whole: string): boolean => name.endsWith(`.${whole}`);

/** The parts differ in size, so an absolute threshold is converted to a share of the combined KPI. */
function asShare({ kind, amount }: Threshold, whole: number | undefined, least = 0): Threshold {
  return { kind: 'share', amount: Math.max(least, kind === 'share' ? amount : amount / Math.abs(whole || Infinity)) };
}

/** The rules, with one more for each part that `current` has a value of. */
export function withParts(rules: Rules, { current, noisy }: Pick<Ratchet, 'current' | 'noisy'>): Rules {
  const named = new Set(names(rules.kpis));
  const parts = Object.keys(current).flatMap((name): KpiRule[] => {
    const whole = named.has(name) ? undefined : judged(rules).find((kpi) => isPartOf(name, kpi.name));
    if (!whole) return [];
    const level = read(current, whole);
    const epsilon = asShare(whole.epsilon, level);
    const tolerance = asShare(whole.tolerance, level, noisy.includes(name) ? LEAST_NOISY_TOLERANCE : 0);
    return [{ name, direction: whole.direction, epsilon, tolerance, observational: false, partOf: whole.name }];
  });
  return { ...rules, kpis: [...rules.kpis, ...parts] };
}

/** Whether a noisy part regressed. The more parts there are (`count`), the more evidence it takes. */
export function partRegressed(observed: Observed, limit: number, count: number): TestResult {
  if (limit >= pairsForTest(1)) return lossTest(observed, limit, count);
  const { gains, pairs, tolerance, spread } = observed;
  if (gains.some((each) => each >= 0)) return 'no';
  if (pairs < limit) return 'open';
  const gain = observed.gain();
  // Among many spreads of a few samples each, some are small by luck.
  return -gain > spread * (1 + Math.log(count) / 2) && reaches(-gain, tolerance) ? 'yes' : 'no';
}

export const partImproved = ({ gains, gain, epsilon }: Observed, count: number): boolean =>
  reaches(gain(), epsilon) && signedRank(gains).p <= FALSE_LABEL / count;
