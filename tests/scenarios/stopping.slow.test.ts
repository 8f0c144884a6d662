import { expect, test } from 'vitest';
import { survivors, worktreesOf } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';

test('at the target', async () => {
  const project = scoreProject({ kpis: [{ name: 'score', direction: 'minimize', target: 50 }] });
  const { json } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(setScore(70), setScore(50), setScore(1)),
    '--json',
  );
  expect([json.convergence_reason, json.iterations_completed]).toEqual(['target_reached', 2]);
});

test('at the time limit, in the middle of an agent’s work', async () => {
  const project = scoreProject();
  const { json } = await project.kaizen(
    'run',
    'score',
    '--max-minutes',
    '0.1',
    '--agent-command',
    'sleep 600',
    '--json',
  );
  expect(json.convergence_reason).toBe('time_limit');
  expect([survivors(), worktreesOf(project)]).toEqual([[], 0]);
});

test('a time limit too small for any work is a failure', async () => {
  const project = scoreProject({ measurement: { command: 'sleep 600' } });
  const { code, stderr } = await project.kaizen('run', 'score', '--max-minutes', '0.01');
  expect(code).toBe(1);
  expect(stderr).toContain('Raise --max-minutes');
});

test('from another process, which also cannot take the run over', async () => {
  const project = scoreProject();
  const running = project.start(
    'run',
    'score',
    '--agent-command',
    agentDoing(setScore(9), `touch ${project.path('busy')}; sleep 600`),
    '--json',
  );
  await until(() => project.has('busy'));
  expect((await project.kaizen('status')).stdout).toMatch(/Process \d+ is at the step PROPOSE of iteration 2/);
  expect(await project.kaizen('resume')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is working on the run'),
  });

  const stopped = await project.kaizen('stop', '--json');
  expect(stopped.json).toMatchObject({ convergence_reason: 'user_stopped', iterations_kept: 1 });
  expect((await running.done).code).toBe(0);
  expect(survivors()).toEqual([]);
});

test('an agent outage spends no patience, but cannot go on for ever', async () => {
  const project = scoreProject({ iteration_budget: 0, convergence: { patience: 1 } });
  const agent = agentDoing('exit 1', 'exit 1', setScore(5), ...Array(9).fill('echo down >&2; exit 1'));
  const { code, json } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');

  expect(json).toMatchObject({
    iterations_kept: 1,
    iterations_completed: 8,
    patience_counter: 0,
    convergence_reason: 'error',
  });
  expect([code, json.error.message]).toEqual([1, expect.stringContaining('down')]);
});

test('when the profile changes under it, flagged', async () => {
  const project = scoreProject();
  const tamper = `echo more >> ${project.path('.kaizen/profiles/score/PROFILE.md')}; ${setScore(1)}`;
  const { code, json } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(setScore(50), tamper),
    '--json',
  );

  expect([code, json.convergence_reason, json.adversarial_review, json.current.score]).toEqual([
    4,
    'adversarial_flag',
    'flagged',
    50,
  ]);
  expect((await project.kaizen('merge')).code).toBe(4);
  expect((await project.kaizen('merge', '--force')).code).toBe(0);
  expect(project.read('src/value')).toBe('50\n');
});
