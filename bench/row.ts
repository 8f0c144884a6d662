/** One line of the speed table. */
export interface Row {
  what: string;
  baseline: string;
  target: string;
  measured: string;
  met: boolean;
}

export function timeRow(what: string, baseline: string, ms: number, baselineMs: number, limit: number): Row {
  const ratio = ms / baselineMs;
  return {
    what,
    baseline: `${baseline}: ${Math.round(baselineMs)} ms`,
    target: `at most ${limit}×`,
    measured: `${ratio < 1 ? ratio.toPrecision(2) : ratio.toFixed(2)}× (${Math.round(ms)} ms)`,
    met: ratio <= limit,
  };
}

export const speedTable = (rows: Row[]): string =>
  [
    '| What | Baseline | Target | Measured |',
    '|---|---|---|---|',
    ...rows.map(
      (row) => `| ${row.what} | ${row.baseline} | ${row.target} | ${row.measured}${row.met ? '' : ', missed'} |`,
    ),
  ].join('\n');
