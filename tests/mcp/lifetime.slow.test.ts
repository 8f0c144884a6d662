import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';
import { ANALYSIS, connect, ended, gatedProject, lowerTo } from './client.js';

const HASTY = { env: { KAIZEN_MCP_WAIT: '0.3' } };

test('long work returns `working`, sends progress, and goes on between calls', async () => {
  const { project, reached, open } = gatedProject();
  const { call, start, play, submit } = await connect(project, HASTY);
  const proposing = await play(await start());
  const working = await submit(proposing, lowerTo(90));
  expect(working).toMatchObject({ status: 'working', isError: false, next: expect.stringContaining('kaizen_status') });
  await reached();

  const progress = [];
  await until(async () => (await call('status', {}, { onprogress: (step) => progress.push(step) })) && progress.length);
  expect(progress[0]).toMatchObject({ progress: 1, message: expect.stringContaining('Iteration 1: VERIFY') });
  expect(await submit(proposing, lowerTo(90))).toMatchObject({ status: 'working', isError: false });
  open();
  await until(() => project.trail().json('summary.json').iterations_kept === 1);
  expect((await play(working)).status).toBe('done');
});

test('no setting lets a call wait beyond 45 s', async () => {
  const project = scoreProject();
  project.env.KAIZEN_MCP_WAIT = '45';
  expect(await project.kaizen('mcp')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('40 at most'),
  });
});

test('a cancelled call kills the measurer, and the run goes on when asked', async () => {
  const { project, reached, open } = gatedProject();
  const { call, start, play, submit } = await connect(project);
  const cancel = new AbortController();
  const submitting = submit(await play(await start()), lowerTo(90), { signal: cancel.signal });
  const measurer = await reached();
  cancel.abort();
  await expect(submitting).rejects.toThrow();
  await ended(measurer);
  open();
  expect((await play(await call('status'))).summary).toMatchObject({ iterations_completed: 1, iterations_kept: 1 });
});

test('a long kaizen_measure is joined by the next call, and killed by a cancelled one', async () => {
  const { project, reached, open } = gatedProject();
  project.write({ 'src/value': '90\n' });
  const { call } = await connect(project, { env: { KAIZEN_MCP_WAIT: '1' } });
  const measure = (options = {}) => call('measure', { profile: 'score' }, options);
  expect((await measure()).status).toBe('working');
  const measurer = await reached();
  expect((await measure()).status).toBe('working');
  expect(await reached()).toBe(measurer);

  const cancel = new AbortController();
  await expect(measure({ signal: cancel.signal, onprogress: () => cancel.abort() })).rejects.toThrow();
  await ended(measurer);
  open();
  await until(async () => (await measure()).kpis?.score === 90);
});

test.each(['killed', 'closed'])(
  'a server that is %s mid-measurement leaves no process, and a new one goes on',
  async (how) => {
    const { project, reached, open } = gatedProject();
    const first = await connect(project, HASTY);
    const proposing = await first.play(await first.start());
    await first.submit(proposing, lowerTo(90));
    const measurer = await reached();
    await (how === 'killed' ? first.kill() : first.client.close());
    await ended(measurer);
    open();

    const { submit, play } = await connect(project);
    const { summary } = await play(await submit(proposing, lowerTo(90)));
    expect(summary).toMatchObject({ iterations_completed: 1, iterations_kept: 1, adversarial_review: 'passed' });
    expect(project.git('rev-list', '--count', `main..${summary.branch}`)).toBe('1');
  },
);

test('the command line goes on with the run of a killed server', async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const { start, play, kill } = await connect(project);
  await play(await start(), 90);
  await kill();
  expect(await project.kaizen('resume')).toMatchObject({ code: 3, stdout: expect.stringContaining('with --agent') });
  expect(project.trail().json('summary.json')).toMatchObject({ agent: 'mcp', iterations_completed: 1 });
  const { json, stderr } = await project.kaizen('resume', '--agent-command', agentDoing('', setScore(80)), '--json');
  expect(stderr).toContain('From here on, its agent is command');
  expect(json).toMatchObject({ status: 'done', iterations_kept: 2, current: { score: 80 } });
});

test('an approval in a terminal leaves the run with its model', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 2 });
  const { start, play, call } = await connect(project);
  await play(await start(), 90);
  expect((await project.kaizen('approve')).stdout).toContain('Tell the model that began it to go on');
  expect(await call('status')).toMatchObject({ task: { kind: 'propose' } });
  expect(project.trail().reasons()[0]).toBe('improved');
});

test('a server goes on with a run that the command line paused, but starts no paid agent unasked', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 1 });
  await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90)));
  const { call, answer } = await connect(project);
  const { summary } = await answer(await call('status'), { approved: true });
  expect(summary).toMatchObject({ status: 'done', iterations_kept: 1 });

  const gated = gatedProject();
  const running = gated.project.start('run', 'score', '--agent-command', agentDoing(setScore(90)));
  await gated.reached();
  running.child.kill('SIGKILL');
  await running.done;
  gated.open();
  const elsewhere = { project: gated.project.root };
  expect(await call('status', elsewhere)).toMatchObject({
    status: 'paused',
    next: expect.stringContaining('"resume":true'),
  });
  await call('status', { ...elsewhere, resume: true });
  await until(() => gated.project.trail().json('summary.json').iterations_kept === 1);
});

test('two servers start separate runs on one project at once', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const servers = await Promise.all([connect(project), connect(project)]);
  const runs = await Promise.all(servers.map(async ({ start, play }, index) => play(await start(), 90 - index)));
  expect(runs.map(({ summary }) => project.git('show', `${summary.branch}:src/value`))).toEqual(['90', '89']);
  expect(project.runIds()).toHaveLength(2);
});

test('two servers share one run: one answer is taken, and one of them works', async () => {
  const { project, reached, open } = gatedProject();
  const [one, other] = await Promise.all([connect(project), connect(project, HASTY)]);
  const analyzing = await one.start();
  const rivals = await Promise.all([
    one.submit(analyzing, ANALYSIS),
    other.submit(analyzing, { ...ANALYSIS, analysis: 'Another.' }),
  ]);
  expect(rivals.map(({ isError }) => isError).sort()).toEqual([false, true]);

  await other.settled(rivals[1]);
  const measuring = one.answer(await one.play(await one.call('status')), lowerTo(90));
  await reached();
  expect(await other.call('status')).toMatchObject({ status: 'working', next: expect.stringMatching(/^Process \d+/) });
  open();
  expect((await other.play(await measuring)).summary).toMatchObject({ iterations_completed: 1, iterations_kept: 1 });
  expect((await one.call('status')).status).toBe('done');
});
