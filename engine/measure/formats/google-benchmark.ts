import { type Benchmark, type Format, inMs, objectsIn, textIn } from './format.js';

const ROW = /^(\S.*?) +([\d.e+]+) (\p{L}+) +([\d.e+]+) (\p{L}+) +\d+(?: |$)/u;
const AGGREGATE = /_(mean|median|stddev|cv|BigO|RMS)$/;

/** Repetitions come with aggregates. Of those the median counts, and only where the repetitions are not shown. */
function withoutAggregates(rows: Benchmark[]): Benchmark[] {
  const names = new Set(rows.map(({ name }) => name));
  return rows.flatMap((row) => {
    const [suffix, kind] = AGGREGATE.exec(row.name) ?? [];
    const name = row.name.slice(0, -(suffix?.length ?? 0));
    // A benchmark may itself be called BM_median.
    if (!kind || !(names.has(`${name}_stddev`) || /BigO|RMS/.test(kind))) return row;
    return kind === 'median' && !names.has(name) ? { ...row, name } : [];
  });
}

export const googleBenchmark: Format = {
  name: 'Google Benchmark',
  text: {
    sign: /^Benchmark +Time +CPU +Iterations/m,
    read: (lines) =>
      withoutAggregates(
        lines.flatMap((line) => {
          const [, name, time, unit, cpu, cpuUnit] = ROW.exec(line) ?? /^(\S+) +ERROR OCCURRED/.exec(line) ?? [];
          return name ? { name, ms: inMs(time, unit), metrics: { cpu_ms: inMs(cpu, cpuUnit) } } : [];
        }),
      ),
  },
  json: ({ context, benchmarks }) =>
    withoutAggregates(
      objectsIn(context && benchmarks)
        .filter((result) => 'real_time' in result)
        .map(({ name, real_time, cpu_time, time_unit = 'ns', error_occurred, skipped }) => ({
          name: textIn(name),
          ms: error_occurred || skipped ? Number.NaN : inMs(real_time, time_unit),
          metrics: { cpu_ms: inMs(cpu_time, time_unit) },
        })),
    ),
};
