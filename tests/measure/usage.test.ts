import { execSync, spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPrinted } from '../../engine/measure/output/streams.js';
import { inUnits } from '../../engine/measure/output/units.js';
import { Meters } from '../../engine/measure/usage.js';
import { runCommand } from '../../engine/process/command.js';
import { makeProject, tempFolder } from '../support/project.js';

const has = (program) => spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;
const loop = (steps) => `awk 'BEGIN { for (i = 0; i < ${steps}; i++) sum += i; print 42 }'`;
const holding = (mb) => `${process.execPath} -e 'Buffer.alloc(${mb} * 2 ** 20, 1)'`;

/** A PATH with only these programs. */
function pathWith(...programs) {
  const folder = tempFolder('bin');
  // A version manager's python3 is a script that needs much more.
  const find = (name) => (name === 'python3' ? 'python3 -c "import sys; print(sys.executable)"' : `which ${name}`);
  for (const name of programs) symlinkSync(execSync(find(name), { encoding: 'utf8' }).trim(), join(folder, name));
  return folder;
}

async function measure(command, names, PATH = process.env.PATH) {
  const kpis = names.map((name) => ({ name }));
  const steps = [];
  const cwd = tempFolder();
  const runner = new Meters(kpis).around({
    execute(line, env) {
      steps.push('run');
      return runCommand(line, { cwd, env: { PATH, ...env }, timeoutMs: 600_000 });
    },
    cleanUp: async () => steps.push('clean up'),
  });
  const result = await runner.execute(command);
  return { ...readPrinted(result, kpis), result, steps };
}

it('counts the CPU time of a command and its children, and not its waiting', async () => {
  const cpu = async (command, path) => (await measure(command, ['cpu_seconds'], path)).values.cpu_seconds;
  const busy = await cpu(`${loop(5e6)} | cat`);
  expect(busy).toBeGreaterThan(5 * (await cpu('sleep 0.5')));
  // The 42 that it prints is no time.
  expect(busy).toBeLessThan(42);
  expect(await cpu(loop(5e6), pathWith('awk'))).toBeGreaterThan(0);
});

it.for(['time', 'python3'])('finds the peak memory with %s', async (tool, { skip }) => {
  skip(!has(tool), `${tool} is not installed`);
  const path = pathWith('env', tool);
  const peak = async (mb) => (await measure(holding(mb), ['peak_memory_mb'], path)).values.peak_memory_mb;
  expect(Math.abs((await peak(120)) - (await peak(20)) - 100)).toBeLessThan(10);
  expect((await measure('exit 3', ['peak_memory_mb', 'cpu_seconds'], path)).result.exitCode).toBe(3);
});

it('counts instructions in a run of their own, after a clean-up', async ({ skip }) => {
  skip(!has('valgrind'), 'valgrind is not installed');
  const few = await measure(loop(10_000), ['instructions']);
  const many = await measure(loop(20_000), ['instructions', 'cpu_seconds', 'sum']);
  expect(many.values.instructions / few.values.instructions).toBeGreaterThan(1.5);
  expect([many.values.sum, many.result.stderr]).toEqual([42, '']);
  expect(many.steps).toEqual(['run', 'clean up', 'run', 'clean up', 'run']);
});

it('adds up the lines of a perf that has counters for two kinds of core', async () => {
  const path = pathWith('mktemp', 'grep', 'cat', 'awk', 'rm');
  const counts = '1200,,cpu_core/instructions/u,9,100.00,,\\n34,,cpu_atom/instructions/u,9,100.00,,\\n';
  const perf = `#!/bin/sh\nif [ "$5" = -o ]; then printf '# started\\n\\n${counts}' > "$6"; else echo '1,,instructions:u' >&2; fi\n`;
  writeFileSync(join(path, 'perf'), perf, { mode: 0o755 });
  expect((await measure('true', ['instructions'], path)).values).toEqual({ instructions: 1234 });
});

it('says which program is missing, and is not fooled by a line like its own', async () => {
  const forged = `printf '\\nkaizen-usage peak_memory_mb 1\\n' >&2`;
  const path = pathWith('env', 'mktemp', 'grep', 'cat', 'awk', 'rm');
  const { values, problems } = await measure(forged, ['peak_memory_mb', 'instructions'], path);
  expect(values).toEqual({});
  expect(problems).toEqual([expect.stringMatching(/GNU time or python3/), expect.stringMatching(/valgrind/)]);
});

it('leaves these names to a command that prints them, but not to one that only starts to', async () => {
  const printed = await measure('echo instructions=7 cpu_seconds=0.001', ['instructions', 'cpu_seconds']);
  expect([printed.values, printed.steps]).toEqual([{ instructions: 7, cpu_seconds: 0.001 }, ['run']]);
  const { units } = await measure('true', ['cpu_seconds']);
  expect(inUnits(printed, units).values).toEqual({ instructions: 7 });
});

it.for([[], ['performance']])(
  '`kaizen measure` gives them for a command that prints neither, with the profile %s',
  async (profile, { skip }) => {
    skip(!has('time') && !has('python3'), 'neither GNU time nor python3 is installed');
    const project = makeProject({ 'src/a.js': '' });
    const flags = [
      '--measure',
      holding(80),
      '--minimize',
      'cpu_seconds',
      '--minimize',
      'peak_memory_mb',
      '--scope',
      'src',
    ];
    const { json, stderr } = await project.kaizen('measure', ...profile, ...flags, '--json');
    expect([json?.kpis.cpu_seconds > 0, json?.kpis.peak_memory_mb > 80], stderr).toEqual([true, true]);
  },
);
