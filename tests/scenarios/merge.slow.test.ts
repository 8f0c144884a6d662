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

test('takes the commits of a branch that was deleted', async () => {
  const { project, branch } = await finished();
  project.git('branch', '-D', branch);
  await project.kaizen('merge');
  expect(project.read('src/value')).toBe('50\n');
});

test('changes nothing at a branch that was moved back', async () => {
  const { project, branch } = await finished();
  project.git('branch', '-f', branch, 'main');
  const before = usersWork(project);

  expect(await project.kaizen('merge')).toMatchObject({ code: 1, stderr: expect.stringContaining('has moved since') });
  expect({ ...usersWork(project), index: '' }).toEqual({ ...before, index: '' });
  expect(worktreesOf(project)).toBe(0);
});
