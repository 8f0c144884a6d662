import { expect, test } from 'vitest';
import { makeProject, scoreProject, until } from '../support/project.js';
import { connect, lowerTo } from './client.js';

const supervised = (settings = {}) => scoreProject({ autonomy: 'supervised', iteration_budget: 1, ...settings });
const accept = (content) => ({ action: 'accept', content });
const inTurn =
  (...results) =>
  () =>
    results.shift();

/** Which way each answer to a task of this kind came. */
const ways = (project, kind: string) =>
  project
    .trail()
    .events()
    .flatMap(({ type, task_id, outcome }) => (type === 'answered' && task_id.startsWith(kind) ? outcome.via : []));

test('without elicitation, the model is told to ask, and the trail says that it relayed the answer', async () => {
  const project = supervised();
  const { start, play, answer } = await connect(project);
  const asking = await play(await start(), 90);
  expect(asking).toMatchObject({ status: 'needs_answer', task: { kind: 'approve', role: 'person' } });
  expect(asking.task.brief).toContain('-100\n+90');
  expect(asking.next).toContain('for the person, not for you');
  expect((await play(await answer(asking, { approved: true }))).summary.iterations_kept).toBe(1);
  expect([ways(project, 'approve'), ways(project, 'propose')]).toEqual([['relayed'], ['mcp']]);
});

test('with elicitation, the person declines, rejects with a note, and releases the rest', async () => {
  const project = supervised({ iteration_budget: 4 });
  const person = inTurn(
    { action: 'decline' },
    accept({ approved: false, note: 'Not that low' }),
    accept({ approved: true, release: true }),
  );
  const { start, play, forms } = await connect(project, { person });
  const third = await play(await start(), 90, 10);
  expect(third.task.brief).toContain('Not that low');
  const { summary } = await play(third, 80, 70);
  expect(summary).toMatchObject({ iterations_kept: 2, current: { score: 70 } });
  expect(forms.map(({ message }) => /^\+(\d+)$/m.exec(message)?.[1])).toEqual(['90', '10', '80']);
  expect(ways(project, 'approve')).toEqual(['elicitation', 'elicitation', 'elicitation']);
});

test("a closed form pauses the run, and the model cannot answer in the person's place", async () => {
  const project = supervised();
  const person = inTurn({ action: 'cancel' }, { action: 'cancel' }, accept({ approved: true }));
  const { call, start, play, submit } = await connect(project, { person });
  const paused = await play(await start(), 90);
  expect(paused).toMatchObject({ status: 'paused', task: { kind: 'approve' } });
  expect(paused.next).toContain(`kaizen approve ${paused.run_id}`);

  const barred = await submit(paused, { approved: true });
  expect(barred).toMatchObject({ isError: true, status: 'paused' });
  expect(ways(project, 'approve')).toEqual([]);
  expect((await play(await call('status'))).summary.iterations_kept).toBe(1);
  expect(ways(project, 'approve')).toEqual(['elicitation']);
});

test('a form outlasts the call that opened it, and is shown once', async () => {
  const project = supervised();
  let fill: (result: unknown) => void;
  const person = () =>
    new Promise((resolve) => {
      fill = resolve;
    });
  const { call, start, play, submit, forms } = await connect(project, { person, env: { KAIZEN_MCP_WAIT: '0.3' } });
  await submit(await play(await start()), lowerTo(90));
  await until(async () => (await call('status')).next.includes('being asked in a form'));
  expect((await call('status')).status).toBe('working');
  fill(accept({ approved: true }));
  await until(() => project.trail().json('summary.json').iterations_kept === 1);
  expect(forms).toHaveLength(1);
});

test('a stop withdraws an open form', async () => {
  let isWithdrawn = false;
  const person = (_form, signal) =>
    new Promise(() =>
      signal.addEventListener('abort', () => {
        isWithdrawn = true;
      }),
    );
  const server = await connect(supervised(), { person, env: { KAIZEN_MCP_WAIT: '0.3' } });
  const { call, start, play, submit, settled, forms } = server;
  await submit(await play(await start()), lowerTo(90));
  await until(async () => (await call('status')) && forms.length > 0);
  expect((await settled(await call('stop'))).summary.convergence_reason).toBe('user_stopped');
  expect(isWithdrawn).toBe(true);
});

test('a person sets up a process and reports its values in forms', async () => {
  const project = makeProject({ 'src/value': '100\n' }).profile({
    name: 'score',
    autonomy: 'autonomous',
    iteration_budget: 1,
    kpis: [{ name: 'primary', direction: 'minimize', unit: 'custom', measurement_method: 'user-reported' }],
    mutation_targets: { defaults: ['src'] },
  });
  const named = (name: string) => accept({ process: 'Releases', name, direction: 'minimize', unit: 'days' });
  const person = inTurn(named('?'), named('Lead time'), accept({ lead_time: 5 }), accept({ lead_time: 3 }));
  const { start, play, forms } = await connect(project, { person });
  const { summary } = await play(await start(), 90);
  expect(forms[1].message).toContain('is a word or two');
  expect(summary).toMatchObject({ baseline: { lead_time: 5 }, current: { lead_time: 3 }, iterations_kept: 1 });
  expect(ways(project, 'report_values')).toEqual(['elicitation', 'elicitation']);
});

test('only a person can merge a flagged run', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const plain = await connect(project);
  const reviewing = await plain.answer(await plain.play(await plain.start()), lowerTo(90));
  await plain.answer(reviewing, { verdict: 'flagged', findings: [{ severity: 'critical', text: 'Too good.' }] });
  const refused = await plain.call('merge', { force: true });
  expect(refused).toMatchObject({ isError: true, said: expect.stringMatching(/kaizen merge \S+ --force/) });

  const { call, forms } = await connect(project, { person: inTurn({ action: 'cancel' }, accept({ approved: true })) });
  expect([(await call('merge')).isError, forms.length]).toEqual([true, 0]);
  expect((await call('merge', { force: true })).isError).toBe(true);
  expect(project.read('src/value')).toBe('100\n');
  await call('merge', { force: true });
  expect(project.read('src/value')).toBe('90\n');
});
