import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeProject, packageRoot, until } from '../support/project.js';

const PROFILE = {
  name: 'tune',
  autonomy: 'autonomous',
  iteration_budget: 8,
  measurement: { command: 'sh bench.sh' },
  kpis: [{ name: 'cost', direction: 'minimize' }],
  knobs: ['x', 'y'].map((key) => ({ file: 'c.toml', key, min: 0, max: 999 })),
};
const FILES = {
  'c.toml': 'x=0\ny=0\n',
  'bench.sh': '. ./c.toml\necho "cost=$(( (x - 700) * (x - 700) + (y - 200) * (y - 200) ))"\n',
};
const tuned = (settings = {}, options = {}) => makeProject(FILES, options).profile({ ...PROFILE, ...settings });
const proposed = (project) =>
  project
    .trail()
    .events()
    .flatMap((event) => event.candidates?.map(({ setting }) => setting) ?? []);

test('a search that is killed and resumed tries the same settings as one that is not', async () => {
  const [whole, killed] = [tuned(), tuned()];
  await whole.kaizen('run', 'tune');
  const { child, output, done } = killed.start('run', 'tune');
  await until(() => output.stderr.includes('[4/8]'));
  child.kill('SIGKILL');
  await done;
  expect((await killed.kaizen('resume')).code).toBe(0);
  expect(proposed(whole)).toHaveLength(8);
  expect(proposed(killed)).toEqual(proposed(whole));
});

test('candidates differ, a second run repeats no dead end, and a patience that was set holds', async () => {
  const project = tuned({ convergence: { patience: 1 } })
    .write({ 'c.toml': 'x=700\ny=200\n' })
    .commit();
  const first = await project.kaizen('run', 'tune', '--candidates', '3', '--json');
  expect(first.json).toMatchObject({ iterations_completed: 1, convergence_reason: 'patience_exceeded' });
  const earlier = proposed(project);
  await project.kaizen('run', 'tune', '--patience', '2');
  expect(new Set([...earlier, ...proposed(project)].map((setting) => JSON.stringify(setting))).size).toBe(5);
});

test('in a folder without git, the best setting stays in the file', async () => {
  const project = tuned({}, { git: false });
  const { json } = await project.kaizen('run', 'tune', '--in-place', '--json');
  const [x, y] = project.read('c.toml').match(/\d+/g).map(Number);
  expect(json.current.cost).toBe((x - 700) ** 2 + (y - 200) ** 2);
  expect(json.current.cost).toBeLessThan(json.baseline.cost / 10);
});

test('a knob may lie in the package.json script that measures', async () => {
  const project = makeProject({ 'package.json': '{"scripts": {"bench": "echo cost=2"}}' }).profile({
    ...PROFILE,
    measurement: { command: 'npm run bench' },
    knobs: [{ file: 'package.json', pattern: 'cost=(\\d)', choices: [1, 2] }],
  });
  expect((await project.kaizen('run', 'tune', '--json')).json.current).toEqual({ cost: 1 });
});

test.skipIf(spawnSync('xz', ['--version']).error)('the example makes the output of xz smaller (needs xz)', async () => {
  const project = makeProject({ 'README.md': '' });
  cpSync(join(packageRoot, 'examples/xz'), project.root, { recursive: true });
  // Only the size decides here, since no test may depend on time.
  const { json } = await project.commit().kaizen('run', 'xz', '--minimize', 'bytes', '--budget', '20', '--json');
  expect(json.current.bytes).toBeLessThan(json.baseline.bytes);
});
