import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readPrinted } from '../../engine/measure/output/streams.js';

const folder = join(import.meta.dirname, 'harnesses');
const fixture = (name: string) => readFileSync(join(folder, `${name}.txt`), 'utf8');
const read = (
  stdout: string,
  kpis: { name: string; direction?: 'maximize' }[] = [{ name: 'time_ms' }],
  root?: string,
) => readPrinted({ stdout, stderr: '', ms: 1 }, kpis, { root });
const LONG = 'sort_a_large_list_whose_name_is_too_long_for_one_line';

/** Each benchmark's time in microseconds, as the file states it. */
const EXPECTED: Record<string, Record<string, number>> = {
  'benchmark-dotnet': { Sort_10: 0.98, Sort_20000: 1250.5 },
  'benchmark-dotnet.json': { Sort_Size_10: 0.98, Sort_Size_20000: 1250.5 },
  'benchmark-js': { sort_small: 1e6 / 283_927, sort_large: 1e6 / 64.04 },
  catch2: { sorting_sort_small: 1.24886, [LONG]: 7307.34, again_sort_small: 0.968608 },
  'catch2-no-analysis': { sorting_sort_small: 1.1324, [LONG]: 23_861.6, again_sort_small: 1.35076 },
  'catch2.xml': { sorting_sort_small: 1.37767, [LONG]: 9996.26, again_sort_small: 1.49251 },
  criterion: { sort_small: 0.77384, a_group_with_a_long_name_sort_large: 713.51 },
  'criterion-bencher': { sort_small: 0.46, a_group_with_a_long_name_sort_large: 408.026 },
  'criterion.json': { sort_small: 0.77384 },
  go: { BenchmarkSortSmall: 0.839, BenchmarkSortLarge: 6495.249, BenchmarkDots: 39.623 },
  'go.jsonl': { BenchmarkSortSmall: 6.889, BenchmarkSortLarge: 37_463.673, BenchmarkDots: 84.056 },
  'google-benchmark': { BM_SortSmall: 1.898, BM_Sort_100: 29.8, BM_Sort_20000: 12_064 },
  'google-benchmark-repeated': { BM_SortSmall: 2.506 },
  'google-benchmark.json': { BM_SortSmall: 1.809075, BM_Sort_100: 21.43934, BM_Sort_20000: 9838.854 },
  'hyperfine-1': { sleep_0_01: 14_100, sleep_0_05: 56_400 },
  'hyperfine-1.json': { sleep_0_01: 14_126.67, sleep_0_05: 56_418.81 },
  'hyperfine-2.json': { sort_small: 2100, sort_20000: 1_250_000 },
  jmh: {
    Sorting_large_100: 250,
    Sorting_large_20000: 12_500,
    Sorting_small: 0.9805,
    Sorting_sampled: 2.5,
    Sorting_once: 3000,
  },
  'jmh.json': { Sorting_large_20000: 12_500, Sorting_small: 0.9805 },
  libtest: { big_sort_large: 1146.06933, sort_small: 0.14245 },
  'libtest.jsonl': { big_sort_large: 1235.972, sort_small: 0.2254937 },
  'list.json': { sort_small: 0.98, sort_large: 12_500 },
  mitata: { sort_small: 3.79, sort_large: 9280, sort_100: 25.3 },
  'mitata-0': { sort_small: 10.224, sort_large: 10_763 },
  'mitata.json': { sort_small: 4.265643, sort_large: 12_769.94, sort_100: 32.83579 },
  'pytest-benchmark': { test_sort_small: 1.292, test_sort_100: 12.1105, test_sort_20000: 6041.43 },
  'pytest-benchmark.json': { test_sort_small: 1.292, test_sort_100: 12.1105, test_sort_20000: 6041.43 },
  tinybench: { sort_small: 6.9256, sort_large: 13_479.882 },
  'tinybench-2': { sort_small: 9.511907, sort_large: 14_374.09 },
  'tinybench-2.json': { sort_small: 12.09547, sort_large: 10_398.8 },
  'tinybench-3': { sort_small: 7.1129, sort_large: 12_150.009 },
  'tinybench.json': { sort_small: 3.719918, sort_large: 11_270.97 },
  'vitest-4': { sort_small: 1e6 / 152_546.61, sort_large: 1e6 / 74.9999 },
  'vitest-4.json': { sort_small: 6.555374, sort_large: 13_333.356 },
  'vitest-5': { sort_small: 1e6 / 703_178.19, sort_large: 1e6 / 126.3, sort_medium: 1e6 / 69_075.22 },
  'vitest-5.json': { sort_small: 2.041932, sort_large: 14_388.51, sort_medium: 47.72205 },
};
const NAMES = readdirSync(folder).flatMap((file) => /(.*)\.txt$/.exec(file)?.[1] ?? []);
const near = (microseconds: number) => expect.closeTo(microseconds / 1000, 8 - Math.log10(microseconds));

it.each(NAMES)('reads %s', (name) => {
  const times = Object.entries(EXPECTED[name] ?? {});
  const mean = times.reduce((product, [, time]) => product * time, 1) ** (1 / times.length);
  const parts = Object.fromEntries(times.map(([label, time]) => [`${label}.time_ms`, near(time)]));
  const text = fixture(name);
  for (const output of [
    { stdout: text, stderr: '' },
    { stdout: '> app@1.0.0 bench\n', stderr: `\ufeff${text.replaceAll('\n', '\r\n')}` },
  ]) {
    const { values, details } = readPrinted({ ...output, ms: 1 }, [{ name: 'time_ms' }]);
    expect([values, details]).toEqual([{ time_ms: near(mean), ...parts }, {}]);
  }
});

it('counts a benchmark once where it is both printed and reported', () => {
  const report = fixture('pytest-benchmark.json');
  expect(read(fixture('pytest-benchmark') + report)).toEqual(read(report));
});

it('gives a benchmark by its own name: as a time, as a rate to maximize, or as it is', () => {
  const asked = [{ name: 'sort small' }, { name: 'SORT_LARGE', direction: 'maximize' as const }, { name: 'heap' }];
  expect(read(fixture('list.json'), asked).values).toEqual({ 'sort small': 0.00098, SORT_LARGE: 80, heap: 12 });
});

it('keeps apart names that differ only in signs, and leaves the working folder out', () => {
  const entries = ['a + b', 'a - b', '/work/tree/app'].map((name, index) => ({ name, unit: 'ms', value: index + 1 }));
  for (const list of [entries, entries.toReversed()]) {
    const { values } = read(JSON.stringify(list), undefined, '/work/tree');
    expect(values).toMatchObject({ 'a_b.1.time_ms': 1, 'a_b.2.time_ms': 2, 'app.time_ms': 3 });
  }
});

it.each([
  ['Name (time in us)  Mean\nnew layout', /looks like that of pytest-benchmark/],
  ['100 loops, best of 5: 2.1 msec per loop', /looks like that of a benchmark harness/],
  ['BenchmarkA-2 \t 10\t 5 ns/op\nBenchmarkB-2 \tpanic: oh', /Left out.*: BenchmarkB\./],
  ['test a ... bench: 0 ns/iter (+/- 0)\ntest b ... bench: 4 ns/iter (+/- 0)', /Left out.*: a\./],
])('warns of %j', (text, warning) => expect(read(text).details.warnings).toEqual([expect.stringMatching(warning)]));

it('gives only positive times for output that is cut and spliced', () => {
  const piece = fc.tuple(fc.constantFrom(...NAMES.map(fixture)), fc.nat(3000), fc.nat(3000));
  const property = fc.property(fc.array(piece, { maxLength: 3 }), (pieces) => {
    const { values, problems } = read(
      pieces.map(([text, from, size]) => text.slice(from % text.length).slice(0, size)).join(''),
    );
    // A piece may be one bare number, such as 0, which is read as it stands.
    const isBare = Object.keys(values).length === 1;
    expect(Object.values(values).every((value) => (isBare || value > 0) && Number.isFinite(value))).toBe(true);
    expect('time_ms' in values).toBe(problems.length === 0);
  });
  fc.assert(property, { seed: 11, numRuns: 400 });
});
