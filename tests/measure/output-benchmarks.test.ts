import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readPrinted } from '../../engine/measure/output/streams.js';
import { parseOutput } from '../../engine/measure/output.js';
import { packageRoot } from '../../engine/system/package.js';

const read = (text, ...names) =>
  parseOutput(
    text,
    names.map((name) => ({ name })),
  );

it("reads hyperfine's JSON", () => {
  const result = (command, mean) => ({
    command,
    mean,
    stddev: null,
    median: mean / 2,
    user: 0.25,
    system: 0,
    times: [mean],
  });
  const one = JSON.stringify({ results: [result('node a.js', 0.5)] }, null, 2);
  expect(read(one, 'mean', 'median_ms').kpis).toEqual({ mean: 0.5, median_ms: 250 });
  const two = JSON.stringify({ results: [result('node a.js', 0.5), result('big', 8)] });
  expect(read(two, 'mean', 'user', 'node_a_js.mean_ms').kpis).toEqual({
    mean: expect.closeTo(2),
    user: 0.5,
    'node_a_js.mean_ms': 500,
  });
  expect(read(two, 'time').problems[0]).toMatch(/the output has time_ms, mean_ms, median_ms, /);
});

it('reads what the real Vitest writes', () => {
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-vitest-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const vitest = join(packageRoot, 'node_modules/vitest');
  writeFileSync(
    join(folder, 'a.bench.js'),
    `import { bench, describe } from 'vitest';
     const add = (name) => bench(name, () => Array.from({ length: 999 }, Math.random).sort(), { time: 1, warmupTime: 1 });
     describe('small', () => { add('sort'); add('sort twice'); });
     describe('large', () => { add('sort'); });`,
  );
  execFileSync(process.execPath, [join(vitest, 'vitest.mjs'), 'bench', '--run', '--outputJson', 'out.json'], {
    cwd: folder,
    stdio: 'pipe',
  });
  const text = readFileSync(join(folder, 'out.json'), 'utf8');
  const [small, large] = JSON.parse(text).files[0].groups.map((group) => group.benchmarks);
  expect(read(text, 'sort_twice.hz', 'a_bench_js_large_sort.median_ms', 'mean_ms').kpis).toEqual({
    'sort_twice.hz': small[1].hz,
    'a_bench_js_large_sort.median_ms': large[0].median,
    mean_ms: expect.closeTo(Math.cbrt(small[0].mean * small[1].mean * large[0].mean), 9),
  });
});

it('reads `go test -bench`, with the median of repeats', () => {
  const text = `goos: linux
pkg: example.com/parse
BenchmarkLex
BenchmarkLex-8            \t  500000\t      2100 ns/op\t  48.50 MB/s\t      64 B/op\t       2 allocs/op
BenchmarkLex-8            \t  500000\t      9000 ns/op\t  11.00 MB/s\t      64 B/op\t       2 allocs/op
BenchmarkLex-8            \t  500000\t      2000 ns/op\t  50.00 MB/s\t      64 B/op\t       2 allocs/op
BenchmarkTree/depth=3-8   \t 9000000\t        21.00 ns/op\t  3.000 nodes/op\t       0 B/op\t       0 allocs/op
PASS
ok  \texample.com/parse\t4.1s
`;
  const { kpis, printed } = read(
    text,
    'ns_per_op',
    'bytes_per_op',
    'BenchmarkLex.mean_ms',
    'BenchmarkLex.mb_per_s',
    'BenchmarkTree_depth_3.nodes_per_op',
  );
  expect(Object.values(kpis)).toEqual([expect.closeTo(210), 64, 0.0021, 48.5, 3]);
  expect(printed.ns_per_op).toEqual([2100, 9000, 2000, 21]);
});

it("takes from a harness's own samples only how sure it is of its result", () => {
  const read = (stdout) => readPrinted({ stdout, stderr: '', ms: 1 }, [{ name: 'time_ms' }]);
  const hyperfine = (times) => read(JSON.stringify({ results: [{ command: 'a', mean: 0.011, times }] }));
  // The same timings: once as one stall, and once spread evenly, which says far more about the mean.
  const stalled = hyperfine([10, 10, 10, 10, 10, 10, 12, 12, 12, 12, 12, 10, 10, 10, 10]);
  const even = hyperfine([10, 12, 10, 10, 12, 10, 10, 12, 10, 10, 12, 10, 10, 12, 10]);
  expect([stalled.values, even.values]).toEqual([0, 1].map(() => ({ time_ms: 11, 'a.time_ms': 11 })));
  expect([stalled.errors['time_ms±'] > 0.03, even.errors['time_ms±']]).toEqual([true, 0]);
  expect(hyperfine([10, 12]).errors).toBeUndefined();
  const repeats = [100, 110, 90].map((ns) => `BenchmarkSort-2 \t 1000 \t ${ns} ns/op`).join('\n');
  expect(read(repeats).errors['BenchmarkSort.time_ms±']).toBeCloseTo(0.0577, 3);
});
