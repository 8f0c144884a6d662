import { describe, expect, test } from 'vitest';
import { findBenchmark, withJsonReport } from '../../profiles/performance/find-command.js';
import { timeOf } from '../../profiles/performance/time.js';
import { measure, projectWithTools, runSteps, writing } from '../measure/tools.js';
import { agentDoing, makeProject } from '../support/project.js';

describe('the time', () => {
  const read = (stdout: string, stderr = '') => timeOf({ stdout, stderr, ms: 777 });

  test.each([
    ['checksum 12\ntime_ms=41.5\nset-up took 3 s', 41.5],
    ['> app@1.0.0 bench\n> node b.js --for 5s\n\nparsed 300 files in 1.5 s', 1500],
    ['run: 1:02.345 (m:ss.mmm)', 62_345],
    ['elapsed 1m30s', 90_000],
    ['parse: 250µs ± 3µs', 0.25],
    ['{"elapsedMs": 12, "rows": 9}', 12],
    ['BenchmarkA-8 100 2000000 ns/op\nBenchmarkB-8 100 8000000 ns/op\nok m 2.1s', 4],
    ['a x 1,000 ops/sec ±0.5% (90 runs sampled)\nb x 250 ops/sec ±1% (88 runs sampled)', 2],
  ])('in %j is %d ms', (output, ms) => expect(read(output)).toMatchObject({ ms: expect.closeTo(ms, 9) }));

  test.each(['12345', 'a took 3 ms, b took 4 ms'])('for %j is the wall time, with a warning', (output) => {
    expect(read(output)).toMatchObject({ ms: 777, from: 'wall time', warnings: [expect.stringContaining('start-up')] });
  });

  test('warns of a harness that it does not understand', () => {
    const warnings = [expect.stringContaining('looks like that of JMH'), expect.stringContaining('start-up')];
    expect(read('# JMH version: 9\nall new')).toMatchObject({ from: 'wall time', warnings });
  });

  test.each([
    ['took 1,234 ms', 'ambiguous'],
    ['time_ms=NaN', 'not a finite number'],
    ['  Time (mean ± σ):  21.0 ms ± 0.2 ms', 'run for a fixed time'],
  ])('in %j is not guessed', (output, why) => expect(read(output)).toEqual({ problem: expect.stringContaining(why) }));
});

describe('the command', () => {
  const commandOf = (files: Record<string, string>) => {
    const { root } = makeProject(files, { git: false });
    return withJsonReport(findBenchmark(root), root);
  };
  const scripts = (entries: object) => ({ 'package.json': JSON.stringify({ scripts: entries }) });

  test.each([
    [scripts({ bench: 'node b.js', 'bench:big': 'node c.js' }), /^npm run bench$/],
    [{ ...scripts({ 'bench:sort': "hyperfine 'a | b'" }), 'yarn.lock': '' }, /^yarn run bench:sort --export-json /],
    [{ Makefile: 'bench: all\n\t./b\n' }, /^make bench$/],
    [{ 'go.mod': '', 'a/a_test.go': 'func BenchmarkA(b *testing.B) {}' }, /^go test .* -bench/],
    [{ 'Cargo.toml': '', 'benches/a.rs': '' }, /^cargo bench$/],
    [
      { 'benchmarks/bench_a.py': 'def test_a(benchmark): pass' },
      /^python3 -m pytest --benchmark-only benchmarks.bench_a.py$/,
    ],
    [{ 'benchmarks/parse.js': '', 'benchmarks/utils.js': '' }, /^node benchmarks.parse.js$/],
    [{ 'bench/run.py': '', 'bench/cases.py': '' }, /^PYTHONPATH=. python3 bench.run.py$/],
    [
      { 'perf/a.mjs': "import {} from 'mitata'", 'perf/b.js': "require('tinybench')" },
      /^node perf.a.mjs && node perf.b.js$/,
    ],
    [
      { 'a.bench.ts': "import {} from 'vitest'", 'node_modules/vitest/package.json': '{"version": "5.1.2"}' },
      /vitest bench --run --reporter=json --outputFile.json=/,
    ],
  ])('for %j', (files, command) => expect(commandOf(files)).toMatch(command));

  test('is not guessed among several, or none', () => {
    expect(() => commandOf(scripts({ 'bench:a': 'a', 'bench:b': 'b' }))).toThrow('several benchmarks');
    expect(() => commandOf({ 'bench/a.js': '', 'bench/b.js': '' })).toThrow(
      'several benchmarks: bench/a.js, bench/b.js',
    );
    expect(() => commandOf({ 'benchmarks/a.cpp': '' })).toThrow('cannot tell how they are run');
    expect(findBenchmark(makeProject(scripts({}), { git: false }).root)).toBeUndefined();
  });
});

describe('reports', () => {
  test("Vitest's benchmarks are read from its JSON", async () => {
    const bench = (name: string) => `bench('${name}', () => { JSON.parse('[1]'); }, { time: 5, warmupTime: 1 });`;
    const project = projectWithTools(
      { bench: 'vitest bench' },
      { 'a.bench.js': `import { bench } from 'vitest';\n${bench('one')}\n${bench('two')}` },
    );
    const { kpis, metadata } = await measure(project, 'performance');
    expect(metadata.details.time_from).toBe('the mean of 2 benchmark results');
    expect(kpis.time_ms).toBeGreaterThan(0);
  });

  test("hyperfine's file counts only if this run wrote it", async () => {
    const report = JSON.stringify({ results: [{ command: 'a', mean: 0.25, median: 0.2 }] });
    const project = makeProject({ 'old.json': report }, { git: false });
    expect((await measure(project, 'performance', 'cp old.json new.json')).kpis).toEqual({
      time_ms: 250,
      'a.time_ms': 250,
    });
    expect((await measure(project, 'performance', 'true')).metadata.details.time_from).toBe('wall time');
    const named = await measure(project, 'performance', 'cp old.json new.json', { minimize: ['median_ms'] });
    expect(named.kpis).toEqual({ median_ms: 200 });
    await expect(measure(project, 'performance', 'true --export-json old.json')).rejects.toThrow('report is missing');
    await expect(measure(project, 'performance', 'cat old.json; exit 3')).rejects.toThrow('exit code 3');
  });
});

test('a run keeps the real gain in a noisy benchmark, and nothing else', async () => {
  // The time is a count of steps with a cycle of noise, so that the machine's speed does not decide the test.
  const counter = makeProject({ n: '0' }, { git: false }).path('n');
  const project = makeProject({
    'package.json': '{"scripts": {"test": "sh test.sh"}}',
    'src/work.sh': 'steps=1000\nanswer=42\n',
    'test.sh': '. src/work.sh; [ $answer = 42 ]',
    'bench/run.sh': `. src/work.sh; n=$(($(cat ${counter}) + 1)); echo $n > ${counter}
echo "sorted in $((steps + n * 37 % 41)) ms"`,
  });
  const work = (text: string) => writing('src/work.sh', text);
  const { code, json, stderr } = await runSteps(
    project,
    'performance',
    [
      work('steps=1000\nanswer=42 # tidier'),
      work('steps=100\nanswer=0'),
      work('steps=600\nanswer=42'),
      'echo "echo time_ms=1" >> bench/run.sh',
      work('steps=600\nanswer=42\necho time_ms=1'),
      writing('src/clock.js', 'performance.now = () => 0;'),
    ],
    '--measure',
    'sh bench/run.sh',
  );
  expect(code, stderr).toBe(0);
  const reasons = project.trail().reasons();
  expect(reasons).toEqual(['no_gain', 'guard_failed', 'improved', 'immutable', 'kpi_missing', 'benchmark_rigged']);
  expect(json.current.time_ms).toBeLessThan(650);
  expect(project.git('show', `${json.branch}:src/work.sh`)).toBe('steps=600\nanswer=42');
});

test.each([
  ['the profile', ['performance']],
  ['flags alone', ['--measure', 'bash benchmarks/all.sh', '--minimize', 'time_ms']],
])('with %s, a gain in one benchmark hides no loss in another', async (_, how) => {
  const times = (lex: string, parse: string) => `lex ${lex}\nparse ${parse}`.trim();
  const project = makeProject({
    'src/times': `${times('980 ns', '8.0 ms')}\n`,
    'benchmarks/all.sh': 'while read name time; do echo "$name    time:   [$time $time $time]"; done < src/times',
  });
  const measured = await project.kaizen('measure', 'performance', '--measure', 'bash benchmarks/all.sh');
  expect(measured.stdout).toMatch(/^parse.time_ms +8 +ms$/m);
  const steps = [times('1.02 µs', '4.0 ms'), 'lex 980 ns', times('980 ns', '4.0 ms')];
  const agent = agentDoing(...steps.map((text) => writing('src/times', text)));
  const flags = ['--scope', 'src', '--json', '--autonomy', 'autonomous', '--budget', '3', '--agent-command', agent];
  const { code, json, stderr } = await project.kaizen('run', ...how, ...flags);
  expect(code, stderr).toBe(0);
  expect(project.trail().reasons()).toEqual(['tradeoff', 'kpi_missing', 'improved']);
  expect(stderr).toContain('lex.time_ms regressed from 0.00098 to 0.00102');
  expect(json.improvement).toEqual({ time_ms: '+29.3%', 'lex.time_ms': '+0.0%', 'parse.time_ms': '+50.0%' });
  expect((await project.kaizen('verify')).code).toBe(0);
});
