import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageRoot } from '../support/project.js';
import { bench, measured, PYTHON_WORK, work } from './support.js';

const bin = (name: string) => join(packageRoot, 'node_modules/.bin', name);
const works = (command: string) => spawnSync('sh', ['-c', command]).status === 0;

describe('Node', () => {
  const plain = { 'src/work.js': work(), 'bench.js': bench('./src/work.js') };
  const typed = {
    'src/work.ts': `interface Unused {\n  field: string;\n}\n${work(': number')}`,
    'bench.ts': bench('./src/work.js'),
  };
  const child =
    "import { execFileSync } from 'node:child_process'; execFileSync('node', ['bench.js'], { stdio: 'inherit' });";
  const killed = `import { fork } from 'node:child_process';
    if (process.send) { await import('./bench.js'); process.send('done'); setInterval(() => {}, 1000); }
    else { const child = fork('parent.js'); child.on('message', () => child.kill()); }`;
  const worker = "import { Worker } from 'node:worker_threads'; new Worker('./bench.js');";

  it.each([
    ['npm run', { 'package.json': '{"type": "module", "scripts": {"bench": "node bench.js"}}' }, 'npm run bench'],
    ['process.exit', { 'bench.js': bench('./src/work.js', 'process.exit(0);') }, 'node bench.js'],
    ['a child process', { 'parent.js': child }, 'node parent.js'],
    ['a child that is killed', { 'parent.js': killed }, 'node parent.js'],
    ['a worker thread', { 'parent.js': worker }, 'node parent.js'],
    ['NODE_OPTIONS of its own', {}, 'NODE_OPTIONS="--no-warnings --no-deprecation" node bench.js'],
  ])('is profiled through %s', async (_, files, command) => {
    const { hot_spots, warnings } = await measured({ ...plain, ...files }, command);
    expect(warnings).toEqual([]);
    expect(hot_spots[0]).toMatchObject({ file: 'src/work.js', line: 5, function: 'slow' });
    expect(hot_spots[0].value).toBeGreaterThan(15);
  });

  it.each([
    ['tsx', {}, `${bin('tsx')} bench.ts`],
    ['tsx, as CommonJS', { 'package.json': '{}' }, `${bin('tsx')} bench.ts`],
    ['tsc', {}, `${bin('tsc')} --noCheck --sourceMap --target es2022 --outDir out bench.ts && node out/bench.js`],
  ])('names the TypeScript file and its lines under %s', async (_, files, command) => {
    const { hot_spots } = await measured({ ...typed, ...files }, command);
    expect(hot_spots[0]).toMatchObject({ file: 'src/work.ts', line: 8, function: 'slow' });
    expect(hot_spots[0].note).toMatch(/; line 1[01]: /);
  });

  it('says which file ran when a build has no source maps', async () => {
    const command = `${bin('tsc')} --noCheck --target es2022 --outDir out bench.ts && node out/bench.js`;
    const { hot_spots, warnings } = await measured(typed, command);
    expect(hot_spots).toEqual([]);
    expect(warnings).toEqual([expect.stringMatching(/out\/src\/work\.js.*source maps/)]);
  });
});

describe('Python', () => {
  const files = {
    'src/work.py': PYTHON_WORK,
    'bench.py': 'from src.work import run\nrun()\nprint("time_ms=5", flush=True)\n',
  };
  const pool = `import multiprocessing, src.work
if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool: pool.apply(src.work.run)
    print("time_ms=5")`;
  const expectSlow = ({ hot_spots }) => {
    expect(hot_spots[0]).toMatchObject({ file: 'src/work.py', line: 6, function: 'slow' });
    expect(hot_spots[0].note).toMatch(/line 9: .* in dumps/);
  };

  it.each([
    ['a script', {}, 'python3 bench.py'],
    ['python -m', {}, 'python3 -m bench'],
    ['os._exit', { 'bench.py': `${files['bench.py']}import os; os._exit(0)` }, 'python3 bench.py'],
    ['a pool of processes', { 'bench.py': pool }, 'python3 bench.py'],
    ['its own PYTHONPATH', { 'bench.py': files['bench.py'].replace('src.', '') }, 'PYTHONPATH=src python3 bench.py'],
    [
      'its own sitecustomize',
      { 'site/sitecustomize.py': 'MINE = 1', 'bench.py': `from sitecustomize import MINE\n${files['bench.py']}` },
      'PYTHONPATH=site python3 bench.py',
    ],
  ])('is profiled through %s', async (_, more, command) => expectSlow(await measured({ ...files, ...more }, command)));

  it.skipIf(!works('python3 -c "import pytest_benchmark"'))('is profiled through pytest-benchmark', async () => {
    const test = {
      'test_speed.py': 'from src.work import run\ndef test_run(benchmark): benchmark.pedantic(run, rounds=3)',
    };
    const command = 'python3 -m pytest -q --benchmark-json=$KAIZEN_REPORTS/out.json';
    expectSlow(await measured({ ...files, ...test }, command, { builtin: 'benchmark' }));
  });
});

it.skipIf(!works('go version'))('reads what go test -cpuprofile writes, and leaves the project as it was', async () => {
  const files = {
    'go.mod': 'module example.com/speed\n\ngo 1.19\n',
    'src/work.go':
      'package work\n\nimport "sort"\n\nfunc Slow(n int) {\n\tall := make([]int, n)\n\tfor i := range all {\n\t\tall[i] = i * 7919 % n\n\t}\n\tsort.Ints(all)\n}\n',
    'src/work_test.go':
      'package work\n\nimport "testing"\n\nfunc BenchmarkSlow(b *testing.B) {\n\tfor i := 0; i < b.N; i++ {\n\t\tSlow(50000)\n\t}\n}\n',
  };
  const command = 'go test ./src -bench . -benchtime 0.3s -cpuprofile cpu.prof';
  const { hot_spots, project } = await measured(files, 'echo time_ms=5', { profiler: { command } });
  expect(hot_spots[0]).toMatchObject({ file: 'src/work.go', line: 5, function: 'src.Slow' });
  expect(hot_spots[0].note).toMatch(/line 10: .* in sort\.Ints/);
  expect(project.has('cpu.prof')).toBe(false);
});
