import { amountAt, difference, gain, oriented, reaches, storable } from './arithmetic.js';
import { pairedGains } from './pairs.js';
import type { Direction, KpiDelta, Samples } from './records.js';
import type { KpiRule } from './rules.js';
import { column } from './rules.js';
import { estimate, median } from './statistics.js';

function plainDelta(before: number | undefined, after: number | undefined, direction: Direction): KpiDelta {
  if (before === undefined || after === undefined) {
    return { before: before ?? null, after: after ?? null, delta: null, direction: 'unchanged' };
  }
  return { before, after, delta: difference(before, after), direction };
}

/** Marks a delta whose KPI cannot cause a keep, so that the record shows this. */
export function marked({ observational, partOf }: KpiRule, delta: KpiDelta): KpiDelta {
  return { ...delta, ...(observational && { observational }), ...(partOf && { partOf }) };
}

/** The delta of a KPI that reads the same every time. A gain counts from `before`, a loss from `best`. */
export function exactDelta(kpi: KpiRule, before?: number, after?: number, best = before): KpiDelta {
  if (before === undefined || after === undefined || best === undefined) return plainDelta(before, after, 'unchanged');
  const gained = gain(kpi, before, after);
  if (reaches(gained, amountAt(kpi.epsilon, before))) return plainDelta(before, after, 'improved');
  const tolerance = amountAt(kpi.tolerance, best);
  // After an accepted trade-off the KPI stays below its best; a change that loses nothing is not to blame for that.
  if (gained >= 0 || !reaches(-gain(kpi, best, after), tolerance)) return plainDelta(before, after, 'unchanged');
  const delta = plainDelta(before, after, 'regressed');
  return reaches(-gained, tolerance) ? delta : { ...delta, earlierLoss: -gain(kpi, best, before) };
}

/** The delta of a noisy KPI. `known` stands in for the old code when that was not sampled. */
export function noisyDelta(kpi: KpiRule, samples: Samples, known: number | undefined, direction: Direction): KpiDelta {
  const [before, after] = [samples.before, samples.after].map((side) => {
    const values = column(side, kpi);
    return values.length > 0 ? median(values) : undefined;
  });
  const deltas = pairedGains(kpi, samples).map((value) => oriented(kpi, value));
  if (before === undefined || after === undefined || deltas.length < 2) {
    return { ...plainDelta(before ?? known, after, direction), noisy: true };
  }
  const { value, low, high } = estimate(deltas);
  // The paired estimate differs a little from the difference of the medians, but before, after and delta should add up.
  // So the larger side is adjusted: after a hundredfold speed-up, its error would be larger than the smaller side.
  const ends =
    Math.abs(after) <= Math.abs(before)
      ? { before: storable(after - value), after }
      : { before, after: storable(before + value) };
  return { ...ends, delta: value, direction, interval: [low, high] };
}

/** Samples that leave room for a gain of this share have not shown that there is none, whatever their estimate. */
const LARGE_GAIN = 0.1;

/** Whether the interval leaves room for a gain that counts, and either leans that way or is too wide to tell. */
export function mayHaveGained(kpi: KpiRule, { before, delta, interval }: Partial<KpiDelta> = {}): boolean {
  const most = Math.max(...(interval ?? [delta ?? 0]).map((bound) => oriented(kpi, bound)));
  if (!reaches(most, amountAt(kpi.epsilon, before ?? 0))) return false;
  return oriented(kpi, delta ?? 0) > 0 || most > LARGE_GAIN * Math.abs(before ?? 0);
}

/**
 * By what factor a series of kept changes moved a noisy KPI. Its values from different times cannot be compared, so
 * only what each comparison showed counts.
 */
export const provenFactor = (deltas: readonly (KpiDelta | undefined)[]): number =>
  deltas.reduce((factor, delta) => {
    const { before, after, direction } = delta ?? {};
    return before && after && direction !== 'unchanged' ? (factor * after) / before : factor;
  }, 1);
