import { expect, it, onTestFinished } from 'vitest';
import { history } from '../../wiring/history.js';
import { discardRun, findRunIn, handOver, pauseRun, startRun, work } from '../../wiring/runs.js';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';

/** Works on a run in this process. */
async function started(project, options, person = undefined) {
  const opened = await startRun(project.root, { profile: 'score', ...options });
  return { run: opened.run, working: work(opened, person) };
}

it("pauses another process's run, which goes on only when it is resumed", async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const waits = `touch ${project.path('began')}; test -f ${project.path('go')} || sleep 600; ${setScore(50)}`;
  const { child, done } = project.start('run', 'score', '--agent-command', agentDoing(setScore(80), waits));
  onTestFinished(() => void child.kill());
  await until(() => project.has('began'));
  expect(await project.kaizen('pause', '--json')).toMatchObject({
    code: 0,
    json: { status: 'paused', convergence_reason: null },
  });
  expect(await done).toMatchObject({ code: 3, stdout: expect.stringContaining('kaizen resume') });
  expect((await history(project.root)).waiting).toMatchObject([{ state: 'paused' }]);

  project.write({ go: '' });
  expect((await project.kaizen('resume', '--json')).json).toMatchObject({ status: 'done', current: { score: 50 } });
  const [again, late] = await Promise.all([project.kaizen('resume'), project.kaizen('pause')]);
  expect(again).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 kept'),
    stderr: expect.stringContaining('Nothing was resumed'),
  });
  expect(late).toMatchObject({ code: 2, stderr: expect.stringContaining('has ended') });
});

it('leaves no untested change in the files when it pauses in place', async () => {
  const bench =
    'if [ $(cat src/value) = 120 ]; then touch began; until [ -f go ]; do sleep 0.05; done; fi; echo "score=$(cat src/value)"';
  const project = scoreProject({}, { 'bench.sh': bench, '.gitignore': 'began\ngo\n' });
  const { run, working } = await started(project, { inPlace: true, agentCommand: agentDoing(setScore(120)) });
  await until(() => project.has('began'));
  expect(await pauseRun(run, 300)).toBe(false);
  project.write({ go: '' });
  await working;
  expect([run.state.isPaused, project.read('src/value'), project.trail().reasons()]).toEqual([
    true,
    '100\n',
    ['regressed'],
  ]);
});

it('takes the first answer from any place while somebody is being asked, and withdraws the question', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 1 });
  let question;
  const neverAnswers = (task, _, signal) => new Promise(() => (question = { task, signal }));
  const { run, working } = await started(project, { agentCommand: agentDoing(setScore(80)) }, neverAnswers);
  await until(() => question);
  const other = findRunIn(project.root);
  expect(await handOver(other, question.task.id, { approved: 'maybe' }, 'cli')).toMatchObject({ outcome: 'refused' });
  const answers = await Promise.all([1, 2].map(() => project.kaizen('approve', '--task', question.task.id)));
  await working;
  expect(answers.map(({ code }) => code).sort()).toEqual([0, 2]);
  expect([question.signal.aborted, run.state.kept.length]).toEqual([true, 1]);
});

it('discards a paused run, but no branch that is checked out or has work of yours', async () => {
  const project = scoreProject({ autonomy: 'hybrid(1)' }).commit();
  const { run, working } = await started(project, { agentCommand: agentDoing(setScore(80), setScore(70)) });
  await working;
  const { json } = await project.kaizen('discard', '--json');
  expect(project.git('show', `${json.commit}:src/value`)).toBe('80');
  expect([
    project.git('branch', '--format=%(refname:short)'),
    project.git('worktree', 'list').split('\n').length,
  ]).toEqual(['main', 1]);
  const profile = await history(project.root, { profile: 'score' });
  expect(profile).toMatchObject({
    waiting: [],
    best_gain: null,
    runs: [{ merge: 'discarded' }],
    kpis: [{ last: 100, own: { delta: 0 } }],
  });
  expect((await discardRun(run, false)).outcome).toBe('already discarded');

  project.git('checkout', '-qb', json.branch, json.commit);
  await expect(discardRun(run, true)).rejects.toThrow('is checked out');
  project.write({ mine: '' }).commit().git('checkout', '-q', 'main');
  await expect(discardRun(run, false)).rejects.toThrow('has moved');
  project.git('branch', 'kaizen/later', json.branch);
  expect(await discardRun(run, true)).toMatchObject({ branch: json.branch, still_in: ['later'] });
});
