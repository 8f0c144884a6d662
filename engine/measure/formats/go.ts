import { type Benchmark, type Format, inMs, textIn } from './format.js';

const UNITS = new Map([
  ['B/op', 'bytes_per_op'],
  ['MB/s', 'mb_per_s'],
]);
/** The suffix is the number of processors, which differs between machines. A tab at a line's end has been cut. */
const TITLE = /(Benchmark(?![a-z])\S*?)(-\d+)?(?: *\t| +(?=\d+[ \t]+[\d.]+ \S)|(?<=-\d+)$)/;
/** The iterations and the columns, but not in what `b.Log` prints. Without a time, they must follow the name. */
const RESULT = /^(?! +\S+\.go:\d+: ).*?\d[ \t]+([\d.]+ ns\/op.*)|^ *\d+\t *(-?[\d.]+ \S.*)/;

function metricsOf(columns: string): Record<string, number> {
  const pairs = [...columns.matchAll(/(?<!\S)(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?) (\S+)/g)];
  const named = (unit: string) => UNITS.get(unit) ?? unit.replace('/', '_per_').replace(/[^\p{L}\p{N}]+/gu, '_');
  return Object.fromEntries(pairs.map(([, digits, unit = '']) => [named(unit), Number(digits)]));
}

/** The name is printed before the benchmark runs, so whatever that prints comes between the name and the result. */
function read(lines: readonly string[]): Benchmark[] {
  const benchmarks: Benchmark[] = [];
  let goPackage = '';
  for (const line of lines) {
    goPackage = /^pkg: (\S+)$/.exec(line)?.[1] ?? goPackage;
    const title = line.startsWith('--- ') ? null : TITLE.exec(line);
    const [whole = '', name, processors = ''] = title ?? [];
    if (name) benchmarks.push({ name, group: goPackage + processors, ms: Number.NaN });
    const [, timed, alone] = RESULT.exec(line.slice((title?.index ?? 0) + whole.length)) ?? [];
    const [last, columns] = [benchmarks.at(-1), timed ?? (name && alone)];
    if (!last || !columns) continue;
    last.metrics = metricsOf(columns);
    last.ms = 'ns_per_op' in last.metrics ? inMs(last.metrics.ns_per_op, 'ns') : undefined;
  }
  // With -v, a name is announced on a line of its own first.
  const finished = new Set(benchmarks.filter(({ metrics }) => metrics).map(({ name }) => name));
  return benchmarks.filter(({ name, metrics }) => metrics || !finished.has(name));
}

export const go: Format = {
  name: 'go test -bench',
  text: {
    sign: /^goos: |^Benchmark(?![a-z])\S*(?: *\t| +\d+[ \t]+[\d.]+ \S{1,20}\/)/m,
    read,
    unwrap: ({ Action, Output }) => (Action === 'output' ? textIn(Output) : ''),
  },
};
