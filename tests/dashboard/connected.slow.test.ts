import { expect, it, onTestFinished } from 'vitest';
import { answerTask } from '../../engine/run/answers.js';
import { startRun, work } from '../../wiring/runs.js';
import { scoreProject, until } from '../support/project.js';
import { dashboardOf } from './support.js';

it('leaves a run that a connected model began with that model', async () => {
  const project = scoreProject({ autonomy: 'supervised' });
  const { run } = await startRun(project.root, { profile: 'score' }, { connected: true });
  const answers = {
    analyze: { analysis: 'It is high.', hypotheses: [] },
    propose: { title: 'Lower it', rationale: '', edits: [{ path: 'src/value', content: '80\n' }] },
  };
  const next = async () => work({ run, agent: undefined }).then(() => run.state.tasks[0]);
  let task = await next();
  for (; task.role !== 'person'; task = await next()) await answerTask(run, task.id, answers[task.kind], 'mcp');

  const { origin, token, stop } = await dashboardOf(project);
  onTestFinished(stop);
  const body = JSON.stringify({ run: run.id, action: 'approve', task_id: task.id });
  const reply = await fetch(`${origin}/api/action`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    body,
  });
  expect((await reply.json()).done).toContain('Tell the model');
  await until(() => !run.owner);
  expect(run.refresh()).toMatchObject({
    agent: { name: 'mcp' },
    kept: [{ title: 'Lower it' }],
    tasks: [{ role: 'proposer' }],
  });
});
