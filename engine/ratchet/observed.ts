import { amountAt, gain, range } from './arithmetic.js';
import { pairedGains } from './pairs.js';
import type { Ratchet, Samples } from './records.js';
import type { KpiRule } from './rules.js';
import { column, read } from './rules.js';
import { estimate, median } from './statistics.js';

/** What the samples so far say about one noisy KPI. Amounts are in its unit. */
export interface Observed {
  /** One for each pair that counts. */
  gains: number[];
  /** How many were taken. */
  pairs: number;
  /** The typical gain. It is costly to work out, and most looks do not need it. */
  gain(): number;
  /** The typical value of the old code. */
  level: number;
  epsilon: number;
  tolerance: number;
  spread: number;
  /** Like `spread`, but among these samples. The machine may have got busier since. */
  spreadNow: number;
  /** What earlier keeps are estimated to have lost since the best. */
  carried: number;
  /** `carried` minus its standard error, and at least 0. */
  carriedSurely: number;
}

/** `open`: more pairs could tell. */
export type TestResult = 'yes' | 'no' | 'open';

/** A way to answer the two questions about a noisy KPI. Neither stays open at the last pair. */
export interface Test {
  method: 'sequential' | 'weak';
  improved(observed: Observed): TestResult;
  regressed(observed: Observed): TestResult;
}

/** The widest disagreement between readings of the same code. `known` is an earlier reading of the old code. */
export function disagreement(kpi: KpiRule, samples: Samples, known: number | undefined): number {
  const before = column(samples.before, kpi);
  return Math.max(range(known === undefined ? before : [known, ...before]), range(column(samples.after, kpi)));
}

export function observe(kpi: KpiRule, ratchet: Ratchet, samples: Samples): Observed {
  const current = read(ratchet.current, kpi);
  const before = column(samples.before, kpi);
  const after = column(samples.after, kpi);
  const level = before.length > 0 ? median(before) : (current ?? 0);
  const paired = before.length > 0 ? pairedGains(kpi, samples) : after.map((value) => gain(kpi, level, value));
  // A value that depends on the checkout's path differs by the same amount in every pair, whatever the change did. So
  // while neither side varies, a move counts only as far as it is also a move from the last known value.
  const spreadNow = Math.max(range(before), range(after));
  const steady = after.length > 1 && spreadNow === 0;
  const gains =
    steady && current !== undefined
      ? paired.map((value) => median([0, value, gain(kpi, current, after[0] ?? current)]))
      : paired;
  const carried = Math.max(0, read(ratchet.carried, kpi) ?? 0);
  return {
    gains,
    pairs: after.length,
    gain: () => estimate(gains).value,
    level,
    epsilon: amountAt(kpi.epsilon, level),
    tolerance: amountAt(kpi.tolerance, level),
    spread: read(ratchet.spread, kpi) ?? disagreement(kpi, samples, current),
    spreadNow,
    carried,
    carriedSurely: Math.max(0, carried - (read(ratchet.carriedError, kpi) ?? 0)),
  };
}
