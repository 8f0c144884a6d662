import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

const downhill = () => agentDoing(setScore(90), setScore(80), setScore(70), setScore(60));

test('a supervised run pauses with the diff, and goes on with its own agent', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 2 });
  const paused = await project.kaizen('run', 'score', '--agent-command', downhill());
  expect(paused.code).toBe(3);
  expect(paused.stdout).toMatch(/^-100\n\+90$/m);
  expect(paused.stdout).toContain('kaizen approve');
  expect(project.trail().json('summary.json').status).toBe('paused');
  expect((await project.kaizen('resume')).code).toBe(3);
  expect((await project.kaizen('merge')).stderr).toContain('has not ended');

  expect((await project.kaizen('reject', '--note', 'too clever')).code).toBe(3);
  expect(project.trail().decision(1)).toMatchObject({
    reason: 'rejected',
    reasoning: expect.stringContaining('too clever'),
  });
  expect(project.trail().json('summary.json').patience_counter).toBe(1);

  const { code, json } = await project.kaizen('approve', '--json');
  expect([code, json.current.score, json.patience_counter]).toEqual([0, 80, 0]);
  expect(await project.kaizen('approve')).toMatchObject({ code: 2, stderr: expect.stringContaining('has ended') });
});

test('hybrid(N) asks after N iterations, and the rest can be released', async () => {
  const project = scoreProject({ autonomy: 'hybrid(2)', iteration_budget: 4 });
  const paused = await project.kaizen('run', 'score', '--agent-command', downhill(), '--json');
  expect([paused.code, paused.json.iterations_kept, paused.json.task.kind]).toEqual([3, 2, 'approve']);

  const { code, json } = await project.kaizen('approve', '--release', '--json');
  expect([code, json.iterations_kept]).toEqual([0, 4]);
});

test('stopping a paused run keeps its gains', async () => {
  const project = scoreProject({ autonomy: 'hybrid(1)' });
  await project.kaizen('run', 'score', '--agent-command', downhill());
  const { code, json } = await project.kaizen('stop', '--json');

  expect([code, json.status, json.convergence_reason]).toEqual([0, 'done', 'user_stopped']);
  expect(project.git('show', `${json.branch}:src/value`)).toBe('90');
});

function twoKpis(settings) {
  const kpis = [
    { name: 'score', direction: 'minimize' },
    { name: 'quality', direction: 'maximize', tolerance: 3 },
  ];
  const files = {
    'src/quality': '50\n',
    'bench.sh': 'echo "score=$(cat src/value)"; echo "quality=$(cat src/quality)"',
  };
  return scoreProject({ kpis, ...settings }, files);
}
const both = (score: number, quality: number) => `${setScore(score)}; echo ${quality} > src/quality`;

test('a trade-off is escalated to a person', async () => {
  const project = twoKpis({ autonomy: 'hybrid(5)', iteration_budget: 1 });
  const paused = await project.kaizen('run', 'score', '--agent-command', agentDoing(both(50, 40)), '--json');
  expect([paused.code, paused.json.task.kind]).toEqual([3, 'judge_tradeoff']);
  expect(project.trail().decision(1).decision).toBe('escalate');

  const { json } = await project.kaizen('approve', '--json');
  expect(project.trail().decision(1).decision).toBe('keep');
  expect(project.git('show', `${json.branch}:src/quality`)).toBe('40');
});

test('autonomous multi-objective reverts trade-offs, and small losses cannot pile up', async () => {
  const project = twoKpis({ iteration_budget: 4 });
  await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(both(50, 40), both(90, 48), both(80, 46), both(90, 60)),
  );
  expect(project.trail().reasons()).toEqual(['tradeoff', 'improved', 'tradeoff', 'improved']);
});

test('greedy looks at the first KPI alone', async () => {
  const project = twoKpis({ strategy: 'greedy', iteration_budget: 2 });
  await project.kaizen('run', 'score', '--agent-command', agentDoing(both(100, 90), both(50, 10)));
  expect(project.trail().reasons()).toEqual(['no_gain', 'improved']);
});

test('the progress line of a keep has its losses too, however small', async () => {
  const kpis = [
    { name: 'score', direction: 'minimize' },
    { name: 'size', direction: 'minimize', tolerance: '50%' },
    { name: 'cover', direction: 'maximize', observational: true },
    { name: 'still', direction: 'minimize' },
  ];
  const bench = 'v=$(cat src/value); echo score=$v; echo size=$((200 - v)); echo cover=$v; echo still=1\n';
  const project = scoreProject({ kpis, iteration_budget: 1 }, { 'bench.sh': bench });
  const { stderr } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(97)));
  expect(stderr).toContain('kept: Step 1 (score 100 → 97; worse: size 100 → 103, cover 100 → 97)');
  expect((await project.kaizen('history', 'score')).stdout).toMatch(/\+3\S*% score, \S3\S*% size, \S3\S*% cover/);
});
