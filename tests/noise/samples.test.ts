import { expect, test } from 'vitest';
import { setScore } from '../support/project.js';
import { idle, noise, noisyProject, runSteps } from './tape.js';

test('with no setting, only the real gain is kept, and the total comes from a fresh comparison', async () => {
  const { project, seen } = noisyProject(noise(1), { settings: { measurement: { command: 'sh bench.sh' } } });
  const { trail, stdout, stderr } = await runSteps(project, [idle(1), setScore(110), setScore(80), idle(2)]);
  expect(trail.json('baseline.json').noisy).toEqual(['score']);
  expect(stderr).toMatch(/smallest gain that can be shown is roughly [\d.]+% of score/);
  expect(trail.json('baseline.json').smallest_gain.score).toBeGreaterThanOrEqual(0.02);
  expect([1, 2, 3, 4].map((number) => trail.decision(number).decision)).toEqual(['revert', 'revert', 'keep', 'revert']);

  const analysis = (number) => trail.text(`iterations/00${number}/analysis.md`);
  expect(analysis(3)).toContain('| none | none | flat, noisy |');
  expect(analysis(4)).toMatch(/\| about \+\d\d\.\d% \| about \+\d\d\.\d% \| improving, noisy \|/);

  const { brief } = trail.events().findLast(({ task }) => task?.kind === 'propose').task;
  expect(brief).toMatch(/differ by about \d+%.*Dead ends.*Step 2/s);

  const { method, samples, kpi_deltas } = trail.decision(3);
  expect(method).toBe('sequential');
  expect(samples.before.length).toBeGreaterThan(6);
  expect(kpi_deltas.score.interval[1]).toBeLessThan(0);

  // The last 40 samples are of the two ends in turn, and the summary is made of them alone.
  const ends = seen().slice(-40);
  for (let at = 0; at < 40; at += 2) expect(ends[at] + ends[at + 1]).toBe(180);
  const { total } = trail.events().find(({ type }) => type === 'concluded');
  const summary = trail.json('summary.json');
  expect(total.samples.after).toHaveLength(20);
  expect([summary.baseline.score, summary.current.score]).toEqual([
    total.deltas.score.before,
    total.deltas.score.after,
  ]);
  expect(summary.current.score).not.toBe(kpi_deltas.score.after);
  const [low, high] = /95% interval ([\d.]+)% to ([\d.]+)%/.exec(stdout).slice(1).map(Number);
  expect([low < 20, 20 < high]).toEqual([true, true]);
});

test('with too few pairs for a test, a gain must clear the spread, and is called weak', async () => {
  const { project } = noisyProject(noise(7), { settings: { measurement: { command: 'sh bench.sh', max_pairs: 2 } } });
  const { trail } = await runSteps(project, [setScore(97), setScore(40)]);
  expect(trail.reasons()).toEqual(['unclear', 'improved']);
  const { brief } = trail.events().findLast(({ task }) => task?.kind === 'propose').task;
  expect(brief.match(/noise hid their effect|Dead ends|Step 1/g)).toEqual(['noise hid their effect', 'Step 1']);
  expect(trail.decision(2)).toMatchObject({ weak: true, reasoning: expect.stringMatching(/weak/i) });
  expect(trail.text('adversarial-review.md')).toContain('Weak decisions');
});
