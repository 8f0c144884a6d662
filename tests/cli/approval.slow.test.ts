import { cpSync, renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { converse, DOWN, hasScript } from '../support/terminal.js';

test.skipIf(!hasScript)('an approval takes typed answers as well as the arrow keys', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 4 });
  const agent = "--agent-command 'echo Lower; echo $((90 - KAIZEN_ITERATION)) > src/value'";
  const steps = [
    ['Stop the run'],
    ['Stop the run', 'n'],
    ['Why not?'],
    ['Stop the run', 'yes'],
    ['Stop the run', DOWN + DOWN],
    ['Why not?'],
  ];
  expect(await converse(project, `run score ${agent}`, steps)).toBe(0);
  expect(project.trail().reasons()).toEqual(['improved', 'rejected', 'improved', 'rejected']);
});

test("in another repository, a user's run is answered only by its name", async () => {
  const [project, other] = [scoreProject({ autonomy: 'supervised', iteration_budget: 1 }), scoreProject()];
  project.env.KAIZEN_HOME = other.env.KAIZEN_HOME = tempFolder('home');
  const { json } = await project.kaizen('run', 'score', '--user', '--agent-command', agentDoing(setScore(1)), '--json');
  expect(await other.kaizen('approve')).toMatchObject({ code: 2, stderr: expect.stringContaining(json.run_id) });
  other.write({ 'packages/a/package.json': '{}' });
  expect(await other.kaizen('approve', '-C', other.path('packages/a'))).toMatchObject({ code: 2 });
  expect((await other.kaizen('approve', json.run_id, '--json')).json.iterations_kept).toBe(1);
});

test('a printed command answers its own proposal and no later one', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 2 });
  const { stdout } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90), setScore(80)));
  const [approve, reject] = [...stdout.matchAll(/kaizen ((?:approve|reject) .*)/g)].map(([, words]) =>
    words.split(' '),
  );
  expect((await project.kaizen('history')).stdout).toContain(approve.join(' '));
  expect((await project.kaizen(...approve)).code).toBe(3);
  for (const late of [approve, reject, ['report', ...approve.slice(1), 'score=1']]) {
    const stderr = expect.stringMatching(/Step 1.* was already approved on the command line.*\n.*Step 2/);
    expect(await project.kaizen(...late)).toMatchObject({ code: 2, stderr });
  }
  expect((await project.kaizen('approve', '--task', 'nonsense')).stderr).toContain('there is no task "nonsense"');
  expect(project.trail().reasons()).toEqual(['improved']);
  expect((await project.kaizen('approve')).stderr).toMatch(/This answers approve-\d+: .*Step 2/);
});

test.each(['renamed', 'copied and deleted', 'renamed, in place'])(
  "a user's run follows a project that was %s, and its number means it there",
  async (how) => {
    const env = { KAIZEN_HOME: tempFolder('home') };
    const [project, other] = [scoreProject({ autonomy: 'supervised', iteration_budget: 1 }), scoreProject()];
    const moved = new Project(`${project.root}-moved`);
    for (const each of [project, other, moved]) each.env = env;
    const flags = ['--user', '--agent-command', agentDoing(setScore(1)), '--budget', '1'];
    await project.kaizen('run', 'score', ...flags, ...(how.endsWith('in place') ? ['--in-place'] : []));
    await other.kaizen('run', '--measure', 'sh bench.sh', '--minimize', 'score', '--scope', 'src', ...flags);
    if (how.startsWith('renamed')) renameSync(project.root, moved.root);
    else cpSync(project.root, moved.root, { recursive: true });
    rmSync(project.root, { recursive: true, force: true });

    expect((await other.kaizen('approve', 'score-001')).code).toBe(2);
    const { json, stderr } = await moved.kaizen('approve', '--json');
    expect(json, stderr).toMatchObject({ project: moved.root, iterations_kept: 1 });
    expect((await moved.kaizen('history', '--run', '001')).stdout).toContain(json.run_id);
    expect((await moved.kaizen('merge', '001')).code).toBe(0);
    expect([moved.read('src/value'), other.read('src/value')]).toEqual(['1\n', '100\n']);
  },
);
