// Turns samples into one gain for each pair, and sets aside the pairs that a busy machine disturbed.

import { gain, oriented } from './arithmetic.js';
import type { Samples, Values } from './records.js';
import type { KpiRule } from './rules.js';
import { read } from './rules.js';
import { median } from './statistics.js';

/** The first pairs all count: there is nothing yet to compare them with, and a short test needs each of them. */
const ALWAYS_COUNTED = 8;
/** A pair is compared with this many before it, so a load that stays becomes the usual state. */
const RECENT = 20;
/** In usual differences: how much worse than the quiet pairs a pair may be, and how unsure its harness may be of it. */
const SLOWED = 3;
const SCATTERED = 2;

/** The key, in a sample, of a KPI's standard error as a share of its value. A harness's own samples give it. */
export const errorKey = (name: string): string => `${name}±`;

interface Pair {
  gain: number;
  /** The mean of the two samples; more is worse. */
  cost: number;
  error: number;
}

/** What is known of one KPI in a comparison that grows. A test looks at it again after every pair. */
interface Series {
  taken: number;
  pairs: Pair[];
  gains: number[];
}
const known = new WeakMap<Samples, Map<string, Series>>();

function pairAt(kpi: KpiRule, old: Values = {}, changed: Values = {}): Pair | undefined {
  const [before, after, key] = [read(old, kpi), read(changed, kpi), errorKey(kpi.name)];
  if (before === undefined || after === undefined) return undefined;
  const error = Math.hypot(before * (old[key] ?? 0), after * (changed[key] ?? 0));
  return { gain: gain(kpi, before, after), cost: -oriented(kpi, before / 2 + after / 2), error };
}

/**
 * Differences within a pair cancel whatever drifts slowly. Whether a pair is set aside would be the same if its two
 * samples were swapped, so that favours neither the old code nor the new.
 */
export function pairedGains(kpi: KpiRule, samples: Samples): number[] {
  const all = known.get(samples) ?? new Map<string, Series>();
  const series = all.get(kpi.name) ?? { taken: 0, pairs: [], gains: [] };
  known.set(samples, all.set(kpi.name, series));
  const { pairs, gains } = series;
  for (; series.taken < Math.min(samples.before.length, samples.after.length); series.taken++) {
    const pair = pairAt(kpi, samples.before[series.taken], samples.after[series.taken]);
    if (!pair) continue;
    if (pairs.length < ALWAYS_COUNTED || !isDisturbed(pair, pairs.slice(-RECENT), gains.slice(-RECENT)))
      gains.push(pair.gain);
    pairs.push(pair);
  }
  return [...gains];
}

function isDisturbed({ cost, error }: Pair, recent: Pair[], gains: number[]): boolean {
  const usual = median(gains.map(Math.abs));
  const isAboveQuiet = (value: number, field: 'cost' | 'error') =>
    recent.filter((pair) => pair[field] < value).length > recent.length / 4;
  const isSlowed = isAboveQuiet(cost - SLOWED * usual, 'cost');
  const isScattered = error > SCATTERED * usual && isAboveQuiet(error / 2, 'error');
  return usual > 0 && (isSlowed || isScattered);
}
