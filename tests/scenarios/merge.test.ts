import { expect, test } from 'vitest';
import { usersWork, worktreesOf } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

async function finished() {
  const project = scoreProject({ iteration_budget: 1 }, { a: 'a\n', b: 'b\n' });
  const { json } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(`${setScore(50)}; echo new > src/new`),
    '--json',
  );
  return { project, branch: json.branch };
}

test('fast-forwards, once', async () => {
  const { project, branch } = await finished();
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('fast-forward');
  expect(project.git('rev-parse', 'HEAD')).toBe(project.git('rev-parse', branch));
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('already merged');
  expect((await project.kaizen('verify')).code).toBe(0);
});

test("refuses on the run's own branch, where nothing would reach the user's", async () => {
  const { project, branch } = await finished();
  project.git('switch', '-q', branch);
  expect(await project.kaizen('merge')).toMatchObject({ code: 2, stderr: expect.stringContaining('git switch main') });
  project.git('switch', '-q', 'main');
  expect((await project.kaizen('merge', 'latest', '--json')).json).toMatchObject({
    outcome: 'fast-forward',
    commits: 1,
  });
});

test('a later run says that it starts without unmerged gains, and merge points to them', async () => {
  const { project, branch } = await finished();
  const { stderr } = await project.kaizen('run', 'score');
  expect(stderr).toMatch(/not merged, so this run starts without them\): score 50 → 100/);
  expect(stderr).toContain('Nothing will be proposed');
  expect((await project.kaizen('merge')).stderr).toContain(`kaizen merge ${branch.replace('kaizen/', '')}`);
});

test('merges onto a moved and dirty branch, and commits none of the dirt', async () => {
  const { project } = await finished();
  project.write({ c: 'c\n' }).commit();
  project.write({ a: 'staged\n', b: 'unstaged\n' }).git('add', 'a');

  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('merged');
  expect([project.read('src/value'), project.git('status', '--porcelain')]).toEqual(['50\n', 'M  a\n M b']);
});

test.each([
  [
    'uncommitted work in the same file',
    (project) => project.write({ 'src/value': 'mine\n' }),
    'uncommitted work in src/value',
  ],
  ['an untracked file in the way', (project) => project.write({ 'src/new': 'mine\n' }), 'uncommitted work in src/new'],
  [
    'an ignored file in the way',
    (project) => project.write({ 'src/new': 'mine\n', '.git/info/exclude': 'new' }),
    'src/new',
  ],
  ['a conflict', (project) => project.write({ 'src/value': 'mine\n' }).commit(), 'conflicts in src/value'],
  ['a branch that was moved', (project, branch) => project.git('branch', '-f', branch, 'main'), 'has moved since'],
])('changes nothing at %s', async (_, disturb, message) => {
  const { project, branch } = await finished();
  disturb(project, branch);
  const before = usersWork(project);

  expect(await project.kaizen('merge')).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect({ ...usersWork(project), index: '' }).toEqual({ ...before, index: '' });
  expect(worktreesOf(project)).toBe(0);
});

test('takes the commits of a branch that was deleted', async () => {
  const { project, branch } = await finished();
  project.git('branch', '-D', branch);
  await project.kaizen('merge');
  expect(project.read('src/value')).toBe('50\n');
});
