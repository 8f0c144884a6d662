import {
  type Benchmark,
  cellsOf,
  type Format,
  inMs,
  numbersIn,
  objectIn,
  objectsIn,
  statistics,
  textIn,
} from './format.js';

/** The columns between Method and Mean are the job and the parameters. A row is named by all of them. */
function* readTables(lines: readonly string[]): Generator<Benchmark> {
  let [mean, table] = [-1, 0];
  for (const line of lines) {
    const cells = cellsOf(line.replaceAll('**', ''), '|');
    if (cells.includes('Method') && cells.includes('Mean')) [mean, table] = [cells.indexOf('Mean'), table + 1];
    else if (cells.length < 2) mean = -1;
    else if (mean > 0 && /[^\s|:-]/.test(line)) {
      const [time, unit] = (cells[mean] ?? '').split(/\s+/);
      yield { name: cells.slice(0, mean).join(' ').trim(), group: String(table), ms: inMs(time, unit) };
    }
  }
}

export const benchmarkDotNet: Format = {
  name: 'BenchmarkDotNet',
  text: { sign: /\bMethod +\|.*\bMean +\||^BenchmarkDotNet[ =]v/m, read: readTables },
  json: (report) =>
    objectsIn(report.HostEnvironmentInfo && report.Benchmarks).map((result) => {
      const { Mean: mean, Median: median, Min: min, Max: max, OriginalValues: timings } = objectIn(result.Statistics);
      const bytes = objectIn(result.Memory).BytesAllocatedPerOperation;
      return {
        name: `${textIn(result.Method ?? result.FullName)} ${textIn(result.Parameters)}`.trim(),
        // It holds the class and the job.
        group: textIn(result.DisplayInfo ?? result.FullName).replace(/\(.*|Job-[A-Z]{6}/g, ''),
        timings: numbersIn(timings),
        ...statistics({ mean, median, min, max }, 'ns', typeof bytes === 'number' ? { bytes_per_op: bytes } : {}),
      };
    }),
};
