// What a harness's own samples say about its result. They share one process, so they never count as samples of their own.

const BATCHES = 5;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * The standard error of the mean of timings, as a share of it. A stall lasts for many timings in a row, so this goes by
 * the means of a few consecutive batches, which are nearly independent.
 */
export function errorOfMean(timings: readonly number[]): number | undefined {
  const count = Math.min(BATCHES, timings.length);
  if (count < 3) return undefined;
  const edge = (index: number) => Math.round((index * timings.length) / count);
  const batches = Array.from({ length: count }, (_, index) => mean(timings.slice(edge(index), edge(index + 1))));
  const middle = mean(batches);
  const error = Math.sqrt(mean(batches.map((batch) => (batch / middle - 1) ** 2)) / (count - 1));
  return Number.isFinite(error) ? Number(error.toPrecision(3)) : undefined;
}
