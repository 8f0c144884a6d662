// What one night's run takes over from the last.
import { expect, test } from 'vitest';
import { LOWER, night, nightProject, RARELY, schedule } from './support.js';

const AS_USER = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];

async function afterOneNight(settings = {}, flags = LOWER) {
  const project = nightProject(settings);
  await schedule(project, ...RARELY, ...flags);
  const scoreOn = ({ branch }) => project.git('show', `${branch}:src/value`);
  return { project, first: await night(project), scoreOn };
}

test("a run builds on last night's branch with the user's new commits, until that is merged", async () => {
  const { project, first, scoreOn } = await afterOneNight();
  project.write({ 'notes.txt': 'new\n' }).commit();
  const second = await night(project);
  expect(second.said).toContain(`builds on the unmerged ${first.branch}, brought up to date`);
  expect([scoreOn(first), scoreOn(second)]).toEqual(['99', '98']);
  expect(project.git('show', `${second.branch}:notes.txt`)).toBe('new');
  expect(project.trail().json('manifest.json').builds_on).toBe(first.run_id);
  expect(project.trail().text('report.md')).toContain(`${first.run_id}: 1 kept, score +1.0%`);
  expect(project.git('worktree', 'list').split('\n')).toHaveLength(1);

  expect((await project.kaizen('merge')).code).toBe(0);
  const third = await night(project);
  expect([third.said, scoreOn(third)]).toEqual([`It starts afresh: ${second.branch} was merged.`, '97']);
});

const squash = (project, { branch }) => {
  project.git(...AS_USER, 'merge', '--squash', branch);
  return project.commit('Squashed');
};
const setTo = (project, value) => project.write({ 'src/value': `${value}\n` }).commit();

test.each([
  ['conflicts in src/value', '49', (project) => setTo(project, 50)],
  ['was deleted', '99', (project, { branch }) => project.git('branch', '-D', branch)],
  ['was squash-merged', '98', squash],
  ['was squash-merged', '99', (project, first) => setTo(squash(project, first), 100)],
  ['does not have', '99', (project) => project.git(...AS_USER, 'commit', '--amend', '-m', 'Rewritten')],
])('it starts from HEAD and says "%s" (score %s)', async (words, score, act) => {
  const { project, first, scoreOn } = await afterOneNight();
  act(project, first);
  const second = await night(project);
  expect(second.said).toContain(words);
  expect(scoreOn(second)).toBe(score);
  expect(project.trail().json('summary.json')).toMatchObject({
    base_commit: project.git('rev-parse', 'HEAD'),
    warnings: expect.arrayContaining([second.said]),
  });
});

test('a flagged run is left out, and the one before it still counts', async () => {
  const project = nightProject({ iteration_budget: 2 });
  const tamper = `[ -e ${project.path('tamper')} ] && [ $KAIZEN_ITERATION = 2 ] && echo >> ${project.path('.kaizen/profiles/score/PROFILE.md')}`;
  await schedule(project, ...RARELY, '--agent-command', `${tamper}; ${LOWER[1]}`);
  const first = await night(project);
  project.write({ tamper: '' });
  const flagged = await night(project);
  expect(flagged).toMatchObject({ outcome: 'flagged', code: 4 });
  project.git('clean', '-f', 'tamper');
  const { said } = await night(project);
  expect(said).toContain(`leaves out ${flagged.branch}, which was flagged`);
  expect(said).toContain(`builds on the unmerged ${first.branch}`);
});

test.each([[[]], [['--in-place']]])(
  'a converged profile is skipped until the code or the profile changes %j',
  async (flags) => {
    const settings = { iteration_budget: 5, convergence: { patience: 1 } };
    const { project, first } = await afterOneNight(settings, ['--agent-command', 'echo 90 > src/value', ...flags]);
    expect(first.message).toContain('patience_exceeded');
    expect(await night(project)).toMatchObject({ outcome: 'skipped', run_id: first.run_id });
    expect(project.runIds()).toHaveLength(1);

    project.write({ 'src/other': 'new\n' }).commit();
    expect((await night(project)).outcome).toBe('done');
    const profile = '.kaizen/profiles/score/PROFILE.md';
    project.write({ [profile]: `${project.read(profile)}Try harder.\n` });
    expect((await night(project)).outcome).toBe('done');
  },
);

test("after a night without a gain, merge takes the night before's", async () => {
  const { project, first } = await afterOneNight({}, ['--agent-command', 'echo 90 > src/value']);
  const second = await night(project);
  expect((await project.kaizen('merge', second.run_id)).stderr).toContain(`kaizen merge ${first.run_id}`);
  expect((await project.kaizen('merge', '--json')).json).toMatchObject({ run_id: first.run_id, commits: 1 });
});
