import { expect, test } from 'vitest';
import { agentDoing, makeProject, scoreProject, setScore, until } from '../support/project.js';
import { ANALYSIS, connect, lowerTo, PASSED } from './client.js';

test('a connected model works through a run, and the engine alone decides what is kept', async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const { call, start, play } = await connect(project);
  const first = await start();
  expect(first).toMatchObject({ status: 'needs_answer', task: { kind: 'analyze' } });
  // Some clients show only the text, and some only the data.
  for (const part of [first.task.brief, first.next, first.role_guidance, ...first.news])
    expect(first.said).toContain(part);
  expect(first.news[0]).toContain('at most 2 iterations, autonomy autonomous');
  expect(first.next).toContain(`kaizen_submit {"run_id":"${first.run_id}","task_id":"${first.task.id}"`);

  const done = await play(first, 90, 95);
  expect(done).toMatchObject({
    status: 'done',
    summary: { iterations_kept: 1, iterations_reverted: 1, current: { score: 90 }, adversarial_review: 'passed' },
  });
  expect(done.next).toContain('kaizen_merge');
  expect(project.read('src/value')).toBe('100\n');
  expect(await call('merge')).toMatchObject({ status: 'done', isError: false });
  expect(project.read('src/value')).toBe('90\n');
  expect(project.git('log', '-1', '--format=%s')).toBe('kaizen(score): iteration 1 — Set the value to 90');
  expect(await call('merge')).toMatchObject({ outcome: 'already merged' });
});

test('wrong, stale and repeated answers do no harm, and each gets the open task', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const { call, start, submit, answer, play } = await connect(project);
  const analyzing = await start();
  const { run_id } = analyzing;

  const wrong = await submit(analyzing, lowerTo(1));
  expect(wrong).toMatchObject({ isError: true, task: { id: analyzing.task.id } });
  expect(wrong.said).toMatch(/not taken: analysis.*# Task analyze-1/s);
  const skipping = await call('submit', { run_id, task_id: 'propose-2', answer: lowerTo(1) });
  expect(skipping).toMatchObject({ isError: true, task: { id: analyzing.task.id } });
  expect(skipping.said).toContain('propose-2 is not an open task');

  const proposing = await answer(analyzing, JSON.stringify(ANALYSIS));
  const events = project.trail().events().length;
  const repeated = await submit(analyzing, JSON.stringify(ANALYSIS));
  expect(repeated).toMatchObject({ isError: false, task: { id: proposing.task.id } });
  const stale = await submit(analyzing, { ...ANALYSIS, analysis: 'Another.' });
  expect(stale).toMatchObject({ isError: true, task: { id: proposing.task.id } });
  expect(stale.said).toContain('is closed, and its answer stands');
  expect(project.trail().events()).toHaveLength(events);

  const unfit = await submit(proposing, { ...lowerTo(1), edits: [{ path: 'src/value', old: '7', new: '1' }] });
  expect(unfit).toMatchObject({ isError: true, task: { id: proposing.task.id } });
  const [once, twice] = await Promise.all([submit(proposing, lowerTo(90)), submit(proposing, lowerTo(90))]);
  expect([once.isError, twice.isError]).toEqual([false, false]);
  expect((await play(once)).summary).toMatchObject({ iterations_completed: 1, iterations_kept: 1 });
  expect(await submit(proposing, lowerTo(90))).toMatchObject({ isError: false, status: 'done' });
});

test('a model cannot report a number, force a keep or change the measurer', async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const { start, answer, play } = await connect(project);
  const claims = { kpis: { score: 1 }, decision: 'keep', approved: true };
  const second = await answer(await play(await start()), { ...lowerTo(150), ...claims });
  const done = await answer(await play(second), {
    ...lowerTo(1),
    edits: [{ path: 'bench.sh', content: 'echo score=1' }],
  });
  expect(done.summary).toMatchObject({ iterations_kept: 0, current: { score: 100 } });
  expect(project.trail().decision(1)).toMatchObject({ decision: 'revert', kpi_deltas: { score: { after: 150 } } });
  expect(project.git('branch', '--list', 'kaizen/*')).toBe('');
});

test('after compaction, one kaizen_status gives all that is needed to go on', async () => {
  const { call, start, play } = await connect(scoreProject());
  const proposing = await play(await start());
  const { run_id, task, next, role_guidance } = proposing;
  expect(role_guidance).toContain('You propose');
  expect(await call('status')).toMatchObject({ run_id, status: 'needs_answer', task, next, role_guidance });
});

test('a stop keeps the gains, and the model still reviews them', async () => {
  const { call, start, play, answer, settled } = await connect(scoreProject());
  await play(await start(), 90);
  const reviewing = await settled(await call('stop'));
  expect(reviewing.task.kind).toBe('review_run');
  expect(reviewing.task.brief).not.toContain('Private reasoning');
  const { summary } = await answer(reviewing, PASSED);
  expect(summary).toMatchObject({ convergence_reason: 'user_stopped', iterations_kept: 1 });
  expect(await call('stop')).toMatchObject({ status: 'done', isError: false });
});

test('the model writes the measurer, mends it, and reviews it', async () => {
  const project = scoreProject({ iteration_budget: 1, measurement: { tool_generation: true, language: 'typescript' } });
  const { call, start, answer, play } = await connect(project);
  expect((await call('measure', { profile: 'score' })).said).toContain('kaizen_start {"profile":"score"}');
  const printing = (value: string) => ({
    source: `import { readFileSync } from 'node:fs';\nconsole.log(JSON.stringify({ kpis: { score: ${value} } }));`,
  });
  const writing = await start();
  expect(writing.task.kind).toBe('write_measurer');
  const repairing = await answer(writing, printing('1'));
  expect(repairing.task).toMatchObject({
    kind: 'write_measurer',
    brief: expect.stringContaining('ignore the project'),
  });
  const reviewing = await answer(repairing, printing("Number(readFileSync('src/value', 'utf8'))"));
  expect(reviewing.task.kind).toBe('review_measurer');
  const { summary } = await play(reviewing, 90);
  expect(summary).toMatchObject({ baseline: { score: 100 }, current: { score: 90 }, iterations_kept: 1 });
});

test('with an agent, kaizen answers the tasks itself, in the background', async () => {
  const project = scoreProject({ iteration_budget: 2 });
  const gate = project.path('.kaizen/go');
  const agent_command = agentDoing(`while [ ! -e ${gate} ]; do sleep 0.05; done; ${setScore(90)}`, setScore(80));
  const { call } = await connect(project, { env: { KAIZEN_MCP_WAIT: '0.3' } });
  const { run_id, status, next } = await call('start', { profile: 'score', agent_command });
  expect([status, next]).toEqual(['working', expect.stringContaining('needs nothing from you')]);

  const asked = () =>
    project
      .trail()
      .events()
      .find(({ task }) => task?.kind === 'propose')?.task.id;
  await until(asked);
  const meddling = await call('submit', { run_id, task_id: asked(), answer: lowerTo(1) });
  expect(meddling.said).toContain("is for the run's own agent");
  project.write({ '.kaizen/go': '' });
  await until(() => project.trail().json('summary.json').status === 'done');
  expect(await call('status')).toMatchObject({ summary: { iterations_kept: 2, current: { score: 80 } } });
});

test('the built-in agent refactors without a model', async () => {
  const source = 'export function f(a, b) {\n  if (a) {\n    if (b) {\n      go();\n    }\n  }\n}\n';
  const { start } = await connect(makeProject({ 'src/f.js': source }));
  const done = await start({
    profile: 'code-refactoring',
    scope: 'src',
    budget: '1',
    agent: 'builtin',
    autonomy: null,
  });
  expect(done).toMatchObject({ status: 'done', summary: { iterations_kept: 1, agent: 'builtin' } });
});

test('with subagents, the lead sees no brief, and a subagent nothing of the next task', async () => {
  const { call, start, submit, settled } = await connect(scoreProject({ iteration_budget: 1 }));
  let lead = await start({ delegate: true, candidates: 2 });
  const answers = { analyzer: [ANALYSIS], proposer: [lowerTo(90), lowerTo(80)], reviewer: [PASSED] };
  while (lead.status !== 'done') {
    expect(lead.task.brief).toBeUndefined();
    const handOvers = [...lead.next.matchAll(/kaizen-(\w+) subagent.*kaizen_read (\{.*\})/g)];
    const subagent = async ([, role, args]) => {
      const { run_id, task_id } = JSON.parse(args);
      expect((await call('read', { run_id, task_id })).text).toContain(`You are the ${role}`);
      const receipt = await submit({ run_id, task: { id: task_id } }, answers[role].shift());
      expect(receipt).toMatchObject({ isError: false, next: expect.stringContaining('Your part is done') });
      expect(receipt.task).toBeUndefined();
    };
    await Promise.all(handOvers.map(subagent));
    lead = await settled(await call('status'));
  }
  expect(lead.summary).toMatchObject({ current: { score: 80 }, adversarial_review: 'passed' });
});

test('a model that reads its own brief again still leads the run', async () => {
  const { call, start, answer } = await connect(scoreProject());
  const analyzing = await start();
  await call('read', { task_id: analyzing.task.id });
  expect((await answer(analyzing, ANALYSIS)).task.kind).toBe('propose');
});

test('a run that cannot start says why, in the words of the tools', async () => {
  const { start } = await connect(scoreProject());
  const { status, next } = await start({ guard: 'echo "bad --scope"; false' });
  expect(status).toBe('done');
  expect(next).toMatch(/already fails.*\nbad --scope\nfix: .*with `guard`/s);
});
