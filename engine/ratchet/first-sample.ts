import { gain } from './arithmetic.js';
import { formatNumber } from './format.js';
import type { Comparison } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { column, deciding } from './rules.js';
import { deviationOf, median } from './statistics.js';

/** Later samples that are better than the first by this share are suspect, whatever the old code did. */
const FAR_BETTER = 0.4;
/** So is a gain of this share, if the first sample had less than `SHARED` of it. */
const LEAP = 0.2;
const SHARED = 0.25;
/** The first sample must stand this many standard deviations from the later ones. */
const BEYOND_NOISE = 3.5;

/** By how much the later samples are better than the first, or 0 if noise can explain that. */
function lagOfFirst(kpi: KpiRule, [first = 0, ...later]: number[]): number {
  if (later.length === 0 || later.some((value) => gain(kpi, first, value) <= 0)) return 0;
  const lag = gain(kpi, first, median(later));
  return lag > BEYOND_NOISE * deviationOf(later) ? lag : 0;
}

/**
 * A sentence, if a gain came only after the first sample of the new code. Without the sandbox, that sample may have
 * left a file somewhere that lets the later ones skip their work.
 */
export function firstSampleDoubt(rules: Rules, { deltas, samples }: Comparison): string | undefined {
  for (const kpi of deciding(rules)) {
    const { before, after, direction } = deltas[kpi.name] ?? {};
    if (direction !== 'improved' || typeof before !== 'number' || typeof after !== 'number') continue;
    const [first = 0, ...later] = column(samples.after, kpi);
    // A cold cache slows the first sample of the old code as well.
    const lag = lagOfFirst(kpi, [first, ...later]) - lagOfFirst(kpi, column(samples.before, kpi));
    const size = Math.max(Math.abs(first), Math.abs(after));
    const gained = gain(kpi, before, after);
    const isLateLeap = gained >= LEAP * Math.abs(before) && lag > (1 - SHARED) * gained;
    if (!isLateLeap && lag <= FAR_BETTER * size) continue;
    const [once, then, old] = [first, median(later), before].map((value) => formatNumber(value));
    return `The new code's first sample of ${kpi.name} was ${once}, and its later ones about ${then} (old code: ${old}). It may leave something outside the workspace and then skip its work; --sandbox rules that out.`;
  }
  return undefined;
}
