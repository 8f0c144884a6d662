/** Up to this many differences, tail probabilities are counted exactly; beyond it the normal curve is close enough. */
const EXACT_LIMIT = 50;

export function median(values: readonly number[]): number {
  const sorted = new Float64Array(values).sort();
  const low = sorted[(sorted.length - 1) >> 1] ?? 0;
  return midpoint(low, sorted[sorted.length >> 1] ?? low);
}

function midpoint(a: number, b: number): number {
  return a === b ? a : a / 2 + b / 2;
}

/** The standard deviation of normal values that lie as far from their median. Outliers hardly move it. */
export function deviationOf(values: readonly number[]): number {
  const middle = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - middle)));
}

export interface SignedRank {
  /** How far the positive differences outweigh the negative ones, in standard deviations. */
  z: number;
  /** The chance of outweighing them at least as much if each sign were a coin toss. */
  p: number;
}

/** Wilcoxon's one-sided signed-rank test. It uses only ranks, so one wild sample cannot carry it. */
export function signedRank(differences: readonly number[]): SignedRank {
  const sorted = differences.filter((value) => value !== 0).sort((a, b) => Math.abs(a) - Math.abs(b));
  if (sorted.length === 0) return { z: 0, p: 1 };
  const sizes = sorted.map(Math.abs);
  // Ties share their mean rank; doubling keeps that a whole number.
  const ranks = sizes.map((size) => sizes.indexOf(size) + sizes.lastIndexOf(size) + 2);
  const against = sum(ranks.filter((_, index) => (sorted[index] ?? 0) < 0));
  const z = (sum(ranks) - 2 * against) / Math.hypot(...ranks);
  return { z, p: ranks.length <= EXACT_LIMIT ? chanceOfAtMost(ranks, against) : normalTail(z) };
}

/** The chance that a random subset of the ranks adds up to no more than `limit`. */
function chanceOfAtMost(ranks: readonly number[], limit: number): number {
  const subsets = new Float64Array(limit + 1);
  subsets[0] = 1;
  for (const rank of ranks) {
    for (let total = limit; total >= rank; total--) {
      subsets[total] = (subsets[total] ?? 0) + (subsets[total - rank] ?? 0);
    }
  }
  return sum(subsets) / 2 ** ranks.length;
}

function normalTail(z: number): number {
  if (Math.abs(z) > 7) return z > 0 ? 0 : 1;
  // The area from 0 to z is the density at z times z + z^3/3 + z^5/(3*5) + ...
  let area = 0;
  for (let term = z, odd = 3; Math.abs(term) > 1e-12; term *= (z * z) / odd, odd += 2) area += term;
  return 0.5 - (area * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export interface Estimate {
  value: number;
  low: number;
  high: number;
}

/** The Hodges-Lehmann estimate of the typical difference, with the 95% interval that matches the signed-rank test. */
export function estimate(differences: readonly number[]): Estimate {
  const n = differences.length;
  const means = Float64Array.from(
    differences.flatMap((a, i) => differences.slice(i).map((b) => midpoint(a, b))),
  ).sort();
  const deviation = Math.sqrt((n * (n + 1) * (2 * n + 1)) / 24);
  const cut = Math.max(0, Math.floor(means.length / 2 - 1.96 * deviation - 0.5));
  const at = (index: number) => means[index] ?? 0;
  return {
    value: midpoint(at((means.length - 1) >> 1), at(means.length >> 1)),
    low: at(cut),
    high: at(means.length - 1 - cut),
  };
}
