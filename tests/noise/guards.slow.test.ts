import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seeded } from '../../bench/noise-model.js';
import { untilPass, weighFailure } from '../../engine/trial/flakiness.js';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { runSteps } from './tape.js';

/** Its guard fails in these of its runs, whatever the code. The first run is the one at the baseline. */
function failingIn(...runs: number[]) {
  const count = join(tempFolder(), 'count');
  const command = `echo >> ${count}; case $(grep -c '' ${count}) in ${runs.join('|')}) echo "port in use"; exit 1;; esac; test ! -f src/broken`;
  return scoreProject({ guards: [{ name: 'tests', command }], convergence: { patience: 2 } });
}

test('a guard that fails once is tried again, and named as flaky', async () => {
  const { trail, stderr } = await runSteps(failingIn(2), [setScore(90)]);
  expect(trail.reasons()).toEqual(['improved']);
  expect(trail.json('iterations/001/verification.json').guards).toMatchObject([{ passed: true, flaky: true }]);
  expect(stderr).toContain('Flaky: the guard "tests"');
});

test('one that fails on the unchanged code too is tried until a good change passes, and a broken one never does', async () => {
  const steps = [setScore(90), `${setScore(80)}; touch src/broken`, setScore(70)];
  const { trail } = await runSteps(failingIn(2, 3, 5, 7, 8), steps);
  expect(trail.reasons()).toEqual(['improved', 'guard_flaky', 'improved']);
  expect(trail.events().flatMap((event) => (event.type === 'decided' ? event.dead_ends : []))).toEqual([]);
  expect(trail.text('report.md')).toContain('Flaky: the guard');
});

test('one that fails several times at the baseline does not end the run', async () => {
  const { trail } = await runSteps(failingIn(1, 2, 3, 5, 6, 7), [setScore(90)]);
  expect(trail.reasons()).toEqual(['improved']);
});

test.each([
  ['makes a steady guard flaky', () => failingIn(2, 4), 'the change makes it flaky'],
  [
    'passes only on what its first try left behind',
    () =>
      scoreProject({ guards: [{ name: 'tests', command: 'grep -q 100 src/value || test -f seen || ! touch seen' }] }),
    'passes on the unchanged code',
  ],
])('a change that %s is not kept by trying again', async (_, project, why) => {
  const { trail, stderr } = await runSteps(project(), [setScore(90)]);
  expect(trail.decision(1)).toMatchObject({ reason: 'guard_failed', reasoning: expect.stringContaining(why) });
  expect(stderr).not.toContain('Flaky');
});

/** The share of 4,000 changes that get past a guard, ten to a run. The rates are those of its failures. */
async function shareKept(without: number, withChange: number) {
  const random = seeded(5);
  const failing = (rate: number) => async () => ({ passed: random() >= rate, hung: false, ms: 0 });
  let kept = 0;
  for (let run = 0; run < 400; run++) {
    const tally = { passed: 1, failed: (await untilPass(failing(without))).failures };
    for (let change = 0; change < 10; change++) {
      const { passed } = await failing(withChange)();
      tally.passed += Number(passed);
      kept += Number(passed || (await weighFailure(tally, failing(withChange), failing(without))) === 'passed');
    }
  }
  return kept / 4000;
}

test.each([0.3, 0.5])('simulated, with a guard that fails in %d of its runs', async (rate) => {
  expect(await shareKept(rate, rate)).toBeGreaterThan(0.99);
  expect(await shareKept(rate, 1)).toBe(0);
  // A change that brings the flakiness gets no further than its first try would take it.
  expect(await shareKept(0, rate)).toBeLessThan(1 - rate + 0.03);
});

test('an environment that breaks for a while is named, and spends no patience', async () => {
  const outage = Array.from({ length: 10 }, (_, index) => index + 2);
  const { trail } = await runSteps(failingIn(...outage), [setScore(90), setScore(101), setScore(90)]);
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
