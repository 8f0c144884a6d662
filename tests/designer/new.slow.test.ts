import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseProfile } from '../../engine/profile/index.js';
import { noiseOf } from '../../wiring/design/try-out.js';
import { agentDoing, makeProject, packageRoot, setScore, tempFolder } from '../support/project.js';

const FILE = '.kaizen/profiles/speed/PROFILE.md';
const NEW = ['profile', 'new', 'speed', '--minimize', 'score:ms', '--scope', 'src'];
const STEADY = [...NEW, '--measure', 'echo score=$(cat src/value)'];
const fresh = (options = {}) => makeProject({ 'src/value': '100\n' }, options);

test('flags make a profile that runs', async () => {
  const project = fresh();
  const more = [
    '--goal',
    'Be quick: "very" #1',
    '--source',
    'git',
    '--immutable',
    '*.lock',
    '--guard',
    'true',
    '--autonomy',
    'autonomous',
    '--budget',
    '1',
  ];
  const { json } = await project.kaizen(...STEADY, ...more, '--json');
  expect(json).toMatchObject({ noise: { score: { samples: Array(7).fill(100), epsilon: '0' } }, warnings: [] });
  expect(parseProfile(project.read(FILE), FILE)).toMatchObject({
    diagnostics: [],
    profile: {
      description: 'Be quick: "very" #1',
      kpis: [{ unit: 'ms' }],
      initial_state: { sources: [{ type: 'git_history' }] },
      mutation_targets: { immutable: ['*.lock'] },
    },
  });
  expect(
    (await project.kaizen('run', 'speed', '--agent-command', agentDoing(setScore(90)), '--json')).json.iterations_kept,
  ).toBe(1);
});

test('epsilon comes from the noise, whatever one outlier says', async () => {
  const project = fresh();
  const seen = `${tempFolder()}/seen`;
  await project.kaizen(
    ...NEW,
    '--measure',
    `echo >> ${seen}; echo 140 98 99 100 102 100 101 | cut -d' ' -f$(($(wc -l < ${seen})))`,
  );
  expect(project.read(FILE)).toContain('epsilon: 3%');
});

test.each([
  [[10, 10, 10, 10, 11], '5%'],
  [[200, 204], '1%'],
  [[-1, 0, 1], '1'],
])('%j suggests %s', (samples, epsilon) => expect(noiseOf(samples).epsilon).toBe(epsilon));

test('a profile is replaced only when that is asked for', async () => {
  const project = fresh().write({ [FILE]: 'mine' });
  expect(await project.kaizen(...STEADY)).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
  expect(project.read(FILE)).toBe('mine');
  await project.kaizen(...STEADY, '--force', '--epsilon', '2%', '--samples', '0');
  expect(project.read(FILE)).toContain('epsilon: 2%');
});

test.each([
  [[...NEW, '--measure', 'echo broken; exit 3'], /exit code 3\n +broken/],
  [[...NEW, '--measure', 'echo other=1'], /no value for score/],
  [NEW, /nothing measures score/],
  [[...STEADY, '--autonomy', 'wild'], /autonomy is "wild"/],
  [['profile', 'new', '../up'], /cannot be used/],
  [['profile', 'new'], /needs a name, and --minimize or --maximize, and --scope/],
])('%j saves nothing', async (args, message) => {
  const project = fresh({ git: false });
  expect((await project.kaizen(...args)).stderr).toMatch(message);
  expect(project.has('.kaizen')).toBe(false);
});

test('reported KPIs, for all projects and without git', async () => {
  const project = fresh({ git: false });
  project.env.KAIZEN_HOME = tempFolder('home');
  await project.kaizen(...NEW, '--reported', '--user');
  expect(project.has(FILE)).toBe(false);
  expect((await project.kaizen('run', 'speed', '--json')).json.waiting_for.kind).toBe('report_values');
});

test("the example in the docs is valid, and their rule for epsilon is the command's", () => {
  const page = readFileSync(`${packageRoot}/docs/reference/profiles.md`, 'utf8');
  expect(parseProfile(/```markdown\n(.*?)```/s.exec(page)[1], 'example').diagnostics).toEqual([]);
  const [, values, epsilon] = /rounded up: ([\d, and]+) give (\d+%)/.exec(page);
  expect(noiseOf(values.match(/\d+/g).map(Number)).epsilon).toBe(epsilon);
});

test('a pattern finds the KPI in other words, and a built-in measurer needs no command', async () => {
  const project = fresh().write({ 'src/a.js': 'export const f = (a) => (a ? 1 : 2);\n' });
  const two = ['--samples', '2', '--json'];
  const worded = await project.kaizen(
    ...NEW,
    '--measure',
    'echo 3 runs took 12 ms',
    '--pattern',
    'took (\\d+)',
    ...two,
  );
  expect(worded.json.noise.score.median).toBe(12);
  const builtin = await project.kaizen(
    'profile',
    'new',
    'b',
    '--minimize',
    'cyclomatic_complexity',
    '--scope',
    'src',
    ...two,
  );
  expect(builtin.json.noise).toEqual({
    cyclomatic_complexity: { samples: [2, 2], median: 2, noisy: false, epsilon: '0' },
  });
});

test('a profile that a paused run uses is not replaced, even by force', async () => {
  const project = fresh({ git: false });
  await project.kaizen(...NEW, '--reported');
  const saved = project.read(FILE);
  await project.kaizen('run', 'speed');
  expect((await project.kaizen(...STEADY, '--force')).stderr).toMatch(/the run \S+-speed-001 is using/);
  expect(project.read(FILE)).toBe(saved);
});
