import type { KpiRule, Threshold } from './rules.js';

/** Digits beyond these are float error: adding the same numbers in another order changes them. */
const DIGITS = 13;

/** JSON holds neither Infinity nor -0. */
export function storable(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value)) + 0;
}

/** `to - from` as a person would write it: 0.28 - 0.3 is -0.02, and 0.1 + 0.2 - 0.3 is nothing. */
export function difference(from: number, to: number): number {
  const raw = storable(to - from);
  if (raw === 0 || (Number.isInteger(from) && Number.isInteger(to))) return raw;
  const cancelled = exponent(Math.max(Math.abs(from), Math.abs(to))) - exponent(Math.abs(raw));
  return cancelled >= DIGITS ? 0 : storable(Number(raw.toPrecision(DIGITS - cancelled)));
}

function exponent(magnitude: number): number {
  return Math.floor(Math.log10(magnitude));
}

/** Turns a delta into a gain, which is positive when the KPI got better, and a gain back into a delta. */
export function oriented(kpi: KpiRule, amount: number): number {
  return kpi.direction === 'maximize' ? amount : 0 - amount;
}

export function gain(kpi: KpiRule, from: number, to: number): number {
  return oriented(kpi, difference(from, to));
}

/** A threshold in the KPI's unit, where the KPI stands at `level`. */
export function amountAt(threshold: Threshold, level: number): number {
  return threshold.kind === 'share' ? storable(threshold.amount * Math.abs(level)) : threshold.amount;
}

/** Whether a gain or loss counts: at least the threshold, and more than nothing. */
export function reaches(amount: number, threshold: number): boolean {
  return amount > 0 && (amount >= threshold || difference(threshold, amount) === 0);
}

export function range(values: readonly number[]): number {
  return values.length === 0 ? 0 : difference(Math.min(...values), Math.max(...values));
}
