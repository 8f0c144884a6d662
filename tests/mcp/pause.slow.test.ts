import { expect, it } from 'vitest';
import { scoreProject } from '../support/project.js';
import { connect } from './client.js';

it('a run that a person paused stays so until the model is told to resume it', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const { start, call, play } = await connect(project);
  const { run_id } = await start();
  expect((await project.kaizen('pause')).code).toBe(0);
  expect(await call('status', { run_id })).toMatchObject({
    status: 'paused',
    said: expect.stringContaining('The person paused'),
  });
  expect(await play(await call('status', { run_id, resume: true }), 80)).toMatchObject({
    status: 'done',
    summary: { current: { score: 80 } },
  });
});
