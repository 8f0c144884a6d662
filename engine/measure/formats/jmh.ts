import { type Benchmark, type Format, inMs, numbersIn, objectIn } from './format.js';

const HEADER = /^Benchmark +(?:\(\S+\) +)*Mode +(?:Cnt|Samples) +Score/;
/** Name, parameters, mode, count, score, error, unit. One iteration has no count and no error. */
const ROW = /^(\S+)(.*?) +(thrpt|avgt|sample|ss) +(?:\d+ +)?(≈ \S+|[\d.,]+)(?: +\S{1,3} +\S+)? +(\S+)$/;

/** The name is `Class.method` and the parameters, as in the table. The package and the mode only tell two apart. */
function named(benchmark: string, parameters: string[], mode: unknown) {
  const path = benchmark.split('.');
  return { name: [path.slice(-2).join('.'), ...parameters].join(' '), group: [...path.slice(0, -2), mode].join(' ') };
}

function* read(lines: readonly string[]): Generator<Benchmark> {
  for (const line of lines.slice(lines.findIndex((each) => HEADER.test(each)) + 1)) {
    const [, benchmark, parameters = '', mode, score = '', unit] = ROW.exec(line) ?? [];
    // A name with a colon is a percentile or a profiler's figure.
    if (!benchmark || benchmark.includes(':')) continue;
    const values = parameters.match(/\S+/g)?.filter((value) => value !== 'N/A') ?? [];
    // The score has the machine's decimal mark, and is never grouped.
    yield { ...named(benchmark, values, mode), ms: inMs(score.replace(',', '.'), unit) };
  }
}

export const jmh: Format = {
  name: 'JMH',
  text: { sign: new RegExp(`${HEADER.source}|^# JMH version`, 'm'), read },
  json({ benchmark, mode, params, primaryMetric }) {
    if (typeof benchmark !== 'string' || !primaryMetric) return [];
    const { score, scoreUnit, rawData } = objectIn(primaryMetric);
    return [
      {
        ...named(benchmark, Object.values(objectIn(params)).map(String), mode),
        ms: inMs(score, scoreUnit),
        timings: numbersIn(rawData),
      },
    ];
  },
};
