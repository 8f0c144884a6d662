import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { converse, DOWN, hasScript } from '../support/terminal.js';

test.skipIf(!hasScript)('an approval takes typed answers as well as the arrow keys', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 4 });
  const agent = "--agent-command 'echo Lower; echo $((90 - KAIZEN_ITERATION)) > src/value'";
  const steps = [
    ['Stop the run'],
    ['Stop the run', 'n'],
    ['Why not?'],
    ['Stop the run', 'yes'],
    ['Stop the run', DOWN + DOWN],
    ['Why not?'],
  ];
  expect(await converse(project, `run score ${agent}`, steps)).toBe(0);
  expect(project.trail().reasons()).toEqual(['improved', 'rejected', 'improved', 'rejected']);
});

test("in another repository, a user's run is answered only by its name", async () => {
  const [project, other] = [scoreProject({ autonomy: 'supervised', iteration_budget: 1 }), scoreProject()];
  project.env.KAIZEN_HOME = other.env.KAIZEN_HOME = tempFolder('home');
  const { json } = await project.kaizen('run', 'score', '--user', '--agent-command', agentDoing(setScore(1)), '--json');
  expect(await other.kaizen('approve')).toMatchObject({ code: 2, stderr: expect.stringContaining(json.run_id) });
  other.write({ 'packages/a/package.json': '{}' });
  expect(await other.kaizen('approve', '-C', other.path('packages/a'))).toMatchObject({ code: 2 });
  expect((await other.kaizen('approve', json.run_id, '--json')).json.iterations_kept).toBe(1);
});
