import { median } from '../../ratchet/index.js';
import { isObject, type JsonObject } from './json-scanner.js';
import { finite, type Reading } from './reading.js';

/** One result of one benchmark. */
interface Benchmark {
  name: string;
  /** Tells apart benchmarks of the same name. */
  group: string;
  metrics: [name: string, value: number][];
}

const TIMES = ['mean', 'median', 'min', 'max'];
/** These can be zero, which a geometric mean cannot take. */
const ADDED_UP = new Set(['bytes_per_op', 'allocs_per_op', 'user', 'system']);
const GO_UNITS = new Map([
  ['B/op', 'bytes_per_op'],
  ['MB/s', 'mb_per_s'],
]);

const objectsIn = (list: unknown): JsonObject[] => (Array.isArray(list) ? list.filter(isObject) : []);
const slug = (name: string): string => (name.slice(0, 400).match(/[\p{L}\p{N}]+/gu) ?? []).join('_');
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function metricsOf(result: JsonObject, others: string[], msPerUnit: number): Benchmark['metrics'] {
  const pick = (keys: string[], suffix: string, scale: number): Benchmark['metrics'] =>
    keys.flatMap((key) => (typeof result[key] === 'number' ? [[key + suffix, result[key] * scale]] : []));
  return [...pick(TIMES, '_ms', msPerUnit), ...pick([...TIMES, ...others], '', 1)];
}

/** The results in hyperfine's `--export-json` or Vitest's `--outputJson`; none in any other object. */
export function jsonBenchmarks(report: JsonObject): Benchmark[] {
  const hyperfine = objectsIn(report.results).flatMap((result, index) =>
    typeof result.command === 'string'
      ? { name: result.command, group: String(index + 1), metrics: metricsOf(result, ['user', 'system'], 1000) }
      : [],
  );
  const vitest = objectsIn(report.files)
    .flatMap((file) => objectsIn(file.groups))
    .flatMap(({ fullName, benchmarks }) =>
      objectsIn(benchmarks).flatMap((result) =>
        typeof result.name === 'string' && typeof fullName === 'string'
          ? { name: result.name, group: fullName, metrics: metricsOf(result, ['hz', 'p75', 'p99'], 1) }
          : [],
      ),
    );
  return [...hyperfine, ...vitest].filter(({ metrics }) => metrics.length > 0);
}

function goMetrics(columns: string): Benchmark['metrics'] {
  return [...columns.matchAll(/(?<!\S)(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?) (\S+)/g)].flatMap(([, digits, unit = '']) => {
    const metric: [string, number] = [GO_UNITS.get(unit) ?? slug(unit.replace('/', ' per ')), Number(digits)];
    return unit === 'ns/op' ? [['mean_ms', metric[1] / 1e6], metric] : [metric];
  });
}

/** The results of `go test -bench`. */
export function goReadings(text: string): Iterable<Reading> {
  const benchmarks: Benchmark[] = [];
  let [goPackage, offset] = ['', 0];
  for (const line of text.matchAll(/^(?:pkg: (\S{1,400})|(Benchmark\S{0,400})[ \t]+\d+[ \t]+(\S.{0,400}))$/gm)) {
    const [, named, title = '', columns = ''] = line;
    goPackage = named ?? goPackage;
    const metrics = goMetrics(columns);
    if (metrics.length === 0) continue;
    // The suffix is the number of processors, which differs between machines.
    const [, name = '', processors = ''] = /^(.*?)(-\d+)?$/.exec(title) ?? [];
    benchmarks.push({ name, group: goPackage + processors, metrics });
    offset = line.index;
  }
  return benchmarkReadings(benchmarks, offset);
}

function collect<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** For each metric, each benchmark's results. A benchmark that was repeated has several. */
function tabulate(benchmarks: Benchmark[]): Map<string, Map<string, number[]>> {
  const groups = new Map<string, Set<string>>();
  for (const { name, group } of benchmarks)
    groups.set(slug(name), (groups.get(slug(name)) ?? new Set<string>()).add(group));
  const table = new Map<string, Map<string, number[]>>();
  for (const { name, group, metrics } of benchmarks) {
    const label = slug(groups.get(slug(name))?.size === 1 ? name : `${group} ${name}`);
    for (const [metric, value] of metrics) {
      const results = table.get(metric) ?? new Map<string, number[]>();
      table.set(metric, results);
      collect(results, label, value);
    }
  }
  return table;
}

/** A geometric mean weighs a gain of 10% the same in a slow benchmark and a fast one. */
function overall(metric: string, values: number[]): number {
  if (values.length === 1 || ADDED_UP.has(metric)) return sum(values);
  return values.every((value) => value > 0) ? Math.exp(sum(values.map(Math.log)) / values.length) : Number.NaN;
}

/** `METRIC` for all the benchmarks together, and `BENCHMARK.METRIC` for each. */
export function* benchmarkReadings(benchmarks: Benchmark[], offset: number): Generator<Reading> {
  const table = tabulate(benchmarks);
  for (const [name, results] of table) {
    const parts = [...results.values()];
    yield { name, value: finite(overall(name, parts.map(median))), offset, parts: parts.flat() };
  }
  for (const [metric, results] of table) {
    for (const [label, parts] of results)
      yield { name: `${label}.${metric}`, value: finite(median(parts)), offset, parts };
  }
}
