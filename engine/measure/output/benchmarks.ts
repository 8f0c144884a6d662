import { median } from '../../ratchet/index.js';
import type { Benchmark } from '../formats/format.js';
import { errorOfMean } from './errors.js';
import { finite, type KpiReading } from './reading.js';

/** These can be zero, which a geometric mean cannot take. */
const ADDED_UP = new Set(['bytes_per_op', 'allocs_per_op', 'user', 'system']);

const slug = (name: string): string => (name.slice(0, 400).match(/[\p{L}\p{N}]+/gu) ?? []).join('_');
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function grouped<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const lists = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!lists.get(key)?.push(item)) lists.set(key, [item]);
  }
  return lists;
}

/** A benchmark with all its repeats. */
export interface Labelled {
  /** Its name within KPI names. It is unique, and does not depend on the order of the benchmarks. */
  label: string;
  name: string;
  /** By metric, the value of each repeat. */
  metrics: Map<string, number[]>;
  amount: Benchmark['amount'];
  /** The standard error of its time, as a share of it, where the harness gave enough timings. */
  error?: number;
}

function metricsOf(repeats: Benchmark[]): Labelled['metrics'] {
  const entries = repeats
    .flatMap(({ ms = Number.NaN, metrics }) => Object.entries({ time_ms: ms, mean_ms: ms, ...metrics }))
    .filter(([, value]) => Number.isFinite(value));
  return new Map([...grouped(entries, ([name]) => name)].map(([name, all]) => [name, all.map(([, value]) => value)]));
}

/** `root` is left out of names: the old and the new code are measured in different folders. */
export function labelled(benchmarks: readonly Benchmark[], root?: string): Labelled[] {
  const portable = (text = '') => (root ? text.replaceAll(root, '') : text);
  const distinct = [...grouped(benchmarks, ({ name, group }) => portable(`${group}\n${name}`))].map(
    ([key, repeats]) => {
      const { name, group, amount, timings = [] } = repeats.at(-1) ?? {};
      const metrics = metricsOf(repeats);
      const error = errorOfMean(metrics.get('time_ms') ?? []) ?? errorOfMean(timings);
      return { key, name: portable(name), group: portable(group), amount, metrics, error };
    },
  );
  const sameName = grouped(distinct, ({ name }) => slug(name));
  const isAlone = (name: string) => sameName.get(slug(name))?.length === 1;
  const byLabel = grouped(
    distinct,
    ({ name, group }) => slug(isAlone(name) ? name : `${group} ${name}`) || 'benchmark',
  );
  // `a + b` and `a - b` differ only in what a label leaves out.
  return [...byLabel].flatMap(([label, same]) =>
    same
      .sort((a, b) => (a.key < b.key ? -1 : 1))
      .map((each, index) => ({ ...each, label: same.length > 1 ? `${label}.${index + 1}` : label })),
  );
}

/** A geometric mean weighs a gain of 10% the same in a slow benchmark and a fast one. */
function overall(metric: string, values: number[]): number {
  if (values.length === 1 || ADDED_UP.has(metric)) return sum(values);
  if (values.some((value) => value <= 0)) return Number.NaN;
  return Number(Math.exp(sum(values.map(Math.log)) / values.length).toPrecision(13));
}

/** The value under a benchmark's own name: its time, or its rate if that KPI is maximized. */
function ownReading({ metrics, amount }: Labelled, asRate: boolean): Pick<KpiReading, 'value' | 'parts'> | undefined {
  const parts = metrics.get('time_ms');
  if (!parts) return amount && { value: Number.isFinite(amount.number) ? amount : finite(amount.number) };
  return { value: asRate ? finite(1000 / median(parts)) : { number: median(parts), unit: 'ms' }, parts };
}

/** `METRIC` for all the benchmarks together, `BENCHMARK` for each, and `BENCHMARK.METRIC`. */
export function* benchmarkReadings(all: Labelled[], isMaximized: (name: string) => boolean): Generator<KpiReading> {
  // Marked as loose, so that a printed line or JSON key of the same name wins.
  const place = { offset: Number.MAX_SAFE_INTEGER, loose: true };
  const results = all.flatMap(({ label, metrics }) =>
    [...metrics].map(([metric, parts]) => ({ label, metric, parts })),
  );
  for (const [name, each] of grouped(results, ({ metric }) => metric)) {
    const value = finite(
      overall(
        name,
        each.map(({ parts }) => median(parts)),
      ),
    );
    yield { name, value, parts: each.flatMap(({ parts }) => parts), isOverall: true, ...place };
  }
  const sameName = grouped(all, ({ name }) => name);
  for (const benchmark of all) {
    const { label, name: written } = benchmark;
    for (const name of new Set([label, sameName.get(written)?.length === 1 ? written : label])) {
      const reading = ownReading(benchmark, isMaximized(name));
      if (reading) yield { name, ...reading, ...place };
    }
  }
  for (const { label, metric, parts } of results)
    yield { name: `${label}.${metric}`, value: finite(median(parts)), parts, ...place };
}

/** Each benchmark's time, by its label. */
export const timesOf = (all: Labelled[]): [label: string, ms: number][] =>
  all.flatMap(({ label, metrics }) => {
    const times = metrics.get('time_ms');
    return times ? [[label, median(times)]] : [];
  });
