import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { runSteps } from './tape.js';

/** Its guard fails in these of its runs, whatever the code. The first run is the one at the baseline. */
function failingIn(...runs: number[]) {
  const count = join(tempFolder(), 'count');
  const command = `echo >> ${count}; case $(grep -c '' ${count}) in ${runs.join('|')}) echo "port in use"; exit 1;; esac`;
  return scoreProject({ guards: [{ name: 'tests', command }], convergence: { patience: 2 } });
}

test('a guard that fails once is tried again, and named as flaky', async () => {
  const { trail, stderr } = await runSteps(failingIn(2), [setScore(90)]);
  expect(trail.reasons()).toEqual(['improved']);
  expect(trail.json('iterations/001/verification.json').guards).toMatchObject([{ passed: true, flaky: true }]);
  expect(stderr).toContain('Flaky: the guard "tests"');
});

test('one that also fails once on the unchanged code is not blamed on the change, which may come again', async () => {
  const { trail } = await runSteps(failingIn(2, 3, 4), [setScore(90), setScore(90)]);
  expect(trail.reasons()).toEqual(['guard_flaky', 'improved']);
  expect(trail.decision(1).reasoning).toContain('also failed once on the unchanged code');
});

test('an environment that breaks for a while is named, and spends no patience', async () => {
  const { trail } = await runSteps(failingIn(2, 3, 4, 5), [setScore(90), setScore(101), setScore(90)]);
  expect(trail.reasons().slice(0, 1)).toEqual(['guard_broken']);
  expect(trail.decision(1)).toMatchObject({
    reasoning: expect.stringContaining('the change is not to blame'),
    output: 'port in use',
  });
  expect(trail.decision(3).decision).toBe('keep');
});

test.each([
  ['guard', (check) => ({ guards: [{ name: 'tests', command: check }] })],
  ['measurer', (check) => ({ measurement: { command: `${check} && sh bench.sh` } })],
])('a %s that stays broken ends the run, and earlier gains stay', async (what, settings) => {
  const down = join(tempFolder(), 'down');
  const project = scoreProject(settings(`test ! -f ${down}`));
  const agent = agentDoing(setScore(90), `${setScore(80)}; touch ${down}`, setScore(70), setScore(60));
  const { code, json } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');
  expect(code).toBe(1);
  expect(project.trail().reasons()).toEqual(['improved', `${what}_broken`, `${what}_broken`]);
  expect(json).toMatchObject({
    convergence_reason: 'error',
    error: { message: expect.stringContaining('unchanged code') },
  });
  expect(project.git('show', `${json.branch}:src/value`)).toBe('90');
});
