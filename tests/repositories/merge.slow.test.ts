// `kaizen merge` onto a branch that is dirty, or has moved.
import { expect, test } from 'vitest';
import { scoreProject, setScore } from '../support/project.js';
import { AS_USER, improve, sh } from './support.js';

const GIT = `git ${AS_USER.join(' ')}`;

async function afterRun(prepare = 'true') {
  const project = scoreProject({}, { 'notes.txt': 'old\n', 'staged.txt': 'old\n' }).commit();
  sh(project, prepare);
  return { project, summary: await improve(project, [`${setScore(80)}; echo new > src/new`]) };
}

const snapshot = (project) =>
  sh(
    project,
    'git rev-parse HEAD; git status; git diff; git diff --cached; git stash list; git worktree list; cat src/*',
  );

test.each([
  ['fast-forward', 'true'],
  ['merged', `echo later > later.txt && git add later.txt && ${GIT} commit -qm Later`],
])("%s: the user's other work stays as it is, staged or not, whatever their merge settings", async (outcome, move) => {
  const { project, summary } = await afterRun();
  sh(project, `${move}; git config merge.autoStash true; git config branch.main.mergeOptions --squash`);
  project.write({ 'notes.txt': 'mine\n', 'staged.txt': 'mine\n', 'untracked.txt': 'mine\n' }).git('add', 'staged.txt');
  const status = project.git('status', '--porcelain');
  expect((await project.kaizen('merge', '--json')).json).toMatchObject({ outcome, into: 'main' });
  expect([project.read('src/value'), project.git('status', '--porcelain')]).toEqual(['80\n', status]);
  expect(project.git('rev-list', 'HEAD')).toContain(summary.head_commit);
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('already merged');
});

test('what is in the way is named, and nothing changes', async () => {
  const { project, summary } = await afterRun();
  const obstacles = [
    ['echo 99 > src/value', 'uncommitted work in src/value'],
    ['echo 99 > src/value && git add src/value', 'uncommitted work in src/value'],
    ['echo mine > src/new', 'uncommitted work in src/new'],
    ['echo src/new >> .git/info/exclude && echo mine > src/new', 'src/new'],
    [`echo 50 > src/value && ${GIT} commit -qam Mine`, 'conflicts in src/value'],
    [`GIT_SEQUENCE_EDITOR='echo break >>' ${GIT} rebase -i HEAD^`, 'a git rebase is under way'],
  ];
  for (const [command, words] of obstacles) {
    sh(project, `git reset -q --hard ${summary.base_commit} && rm -f src/new && ${command}`);
    const before = snapshot(project);
    expect(await project.kaizen('merge'), command).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
    expect(snapshot(project)).toBe(before);
  }
});

test('a run from another branch does not bring that branch along unasked', async () => {
  const { project } = await afterRun(
    `git checkout -qb feature && echo wip > notes.txt && ${GIT} commit -qam Unfinished`,
  );
  project.git('checkout', 'main');
  const { code, stderr } = await project.kaizen('merge');
  expect([code, project.read('notes.txt')]).toEqual([1, 'old\n']);
  expect(stderr).toContain('1 commit of feature that main does not have');
  sh(project, `${GIT} ${/`git (cherry-pick .*?)`/.exec(stderr)[1]}`);
  expect([project.read('src/value'), project.read('notes.txt')]).toEqual(['80\n', 'old\n']);
  expect((await project.kaizen('merge', '--force')).code).toBe(0);
  expect(project.read('notes.txt')).toBe('wip\n');
});

test("a commit that was added to the run's branch is not merged as if it had been measured", async () => {
  const { project, summary } = await afterRun();
  sh(
    project,
    `git checkout -q ${summary.branch} && echo 1 > src/value && ${GIT} commit -qam More && git checkout -q main`,
  );
  expect(await project.kaizen('merge')).toMatchObject({ code: 1, stderr: expect.stringContaining('has moved') });
  expect((await project.kaizen('merge', '--force')).code).toBe(0);
  expect(project.read('src/value')).toBe('80\n');
});
