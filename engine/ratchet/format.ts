import type { KpiDelta } from './records.js';
import type { KpiRule } from './rules.js';

const FEWEST_DIGITS = 4;
const MOST_DIGITS = 17;

/** Four significant digits and the whole integer part, or as many as it takes to tell `value` from `other`. */
export function formatNumber(value: number, other?: number): string {
  let digits = FEWEST_DIGITS;
  if (other !== undefined && other !== value) {
    while (digits < MOST_DIGITS && rounded(value, digits) === rounded(other, digits)) digits++;
  }
  return String(rounded(value, digits));
}

function rounded(value: number, digits: number): number {
  return Math.abs(value) >= 10 ** (digits - 1) ? Math.round(value) : Number(value.toPrecision(digits));
}

/** Positive is better, whichever way the KPI points. A gain too small for one decimal gets as many as it needs. */
export function improvement(kpi: { direction: string }, before: number, after: number): string {
  const gain = kpi.direction === 'minimize' ? before - after : after - before;
  if (gain === 0) return '+0.0%';
  if (before === 0) return 'n/a';
  const percent = (100 * gain) / Math.abs(before);
  const decimals = Math.min(12, Math.max(1, -Math.floor(Math.log10(Math.abs(percent)))));
  return `${percent > 0 ? '+' : ''}${percent.toFixed(decimals)}%`;
}

/** The interval of a delta, as gains in percent like those of `improvement`. From zero, it stays in the KPI's unit. */
export function gainInterval(
  kpi: { direction: string },
  before: number,
  after: number,
  interval: readonly number[],
): string {
  if (before === 0) return `95% interval ${interval.map(signed).join(' to ')}`;
  // What is never negative, such as a time, cannot fall by more than all of it.
  const ends = interval.map((delta) => (before > 0 && after >= 0 ? Math.max(0, before + delta) : before + delta));
  const gains = ends.map((end) => improvement(kpi, before, end).replace('+', ''));
  return `95% interval ${(kpi.direction === 'minimize' ? gains.reverse() : gains).join(' to ')}`;
}

const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatNumber(value)}`;

export function describeDelta(name: string, { before, after, delta, direction, interval, noisy }: KpiDelta): string {
  if (before === null || after === null || delta === null) return `${name}: absent`;
  const range = interval ? `, 95% interval ${signed(interval[0])} to ${signed(interval[1])}` : '';
  const unproven = interval || noisy ? 'may be noise' : 'too small to count';
  const move =
    delta === 0 ? 'unchanged' : `${signed(delta)}${range}, ${direction === 'unchanged' ? unproven : direction}`;
  return `${name}: ${formatNumber(before, after)} → ${formatNumber(after, before)} (${move})`;
}

/** Every KPI that moved: the gains, then the losses, however small, then what cannot be told from noise. */
export function movesOf(
  deltas: Record<string, KpiDelta>,
  kpis: readonly Pick<KpiRule, 'name' | 'direction'>[],
): string {
  const groups: Record<'' | 'worse: ' | 'may be noise: ', string[]> = { '': [], 'worse: ': [], 'may be noise: ': [] };
  for (const [name, { before, after, delta, direction, interval, noisy }] of Object.entries(deltas)) {
    if (before === null || after === null || !delta) continue;
    const wanted = kpis.find((kpi) => kpi.name === name)?.direction;
    const isWorse = wanted ? delta > 0 === (wanted === 'minimize') : direction === 'regressed';
    const isNoise = direction === 'unchanged' && (interval ? interval[0] <= 0 && interval[1] >= 0 : noisy);
    const group = groups[isNoise ? 'may be noise: ' : isWorse ? 'worse: ' : ''];
    group.push(`${name} ${formatNumber(before, after)} → ${formatNumber(after, before)}`);
  }
  return Object.entries(groups)
    .flatMap(([label, moves]) => (moves.length > 0 ? label + moves.join(', ') : []))
    .join('; ');
}
