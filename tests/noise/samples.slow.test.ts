import { expect, test } from 'vitest';
import { setScore } from '../support/project.js';
import { idle, noise, noisyProject, runSteps } from './tape.js';

test('coarse values that agree at the baseline are found out', async () => {
  // 10 ms five times; then 9 ms twice, which would pass for a confirmed gain.
  const factors = [1, 1, 1, 1, 1, 0.9, 0.9, ...noise(2)];
  const { project } = noisyProject(factors, { files: { 'src/value': '10\n' }, format: '%.0f' });
  const { trail } = await runSteps(project, [idle(1), setScore(6)]);
  expect(trail.json('baseline.json').noisy).toEqual([]);
  expect(trail.reasons()).toEqual(['no_gain', 'improved']);
  expect(trail.decision(1).method).toBe('sequential');
  expect(trail.json('summary.json').kpis).toMatchObject([{ noisy: true }]);
});

test('a lucky sample is neither kept nor the value to beat', async () => {
  const factors = noise(3);
  // One at the baseline, and one for each side of the first change.
  for (const at of [2, 5, 6]) factors[at] = at === 5 ? 0.7 : 0.4;
  const { project } = noisyProject(factors);
  const { trail } = await runSteps(project, [idle(1), setScore(80), setScore(64)]);
  const { before, after } = trail.decision(1).samples;
  expect(Math.min(...[...before, ...after].map(({ score }) => score))).toBe(40);
  expect(trail.reasons()).toEqual(['no_gain', 'improved', 'improved']);
  expect(trail.json('baseline.json').kpis.score).toBeGreaterThan(90);
});

test('the best candidate is confirmed on fresh samples', async () => {
  const { project } = noisyProject(noise(4), { file: 'value.tmp', files: { '.gitignore': '*.tmp\n' } });
  // One candidate is lucky for as long as its first trial lasts, which ends with that record.
  const audited = `ls ${project.root}/.kaizen/runs/*/iterations/001/candidates/2/verification.json > /dev/null 2>&1`;
  const luck = `if [ -f src/lucky ] && ! ${audited}; then echo 70; else cat src/value; fi > value.tmp\n`;
  project.write({ 'bench.sh': luck + project.read('bench.sh') }).commit();
  const second = (step: string, other: string) => `if grep -q "candidate 2 of"; then ${step}; else ${other}; fi`;
  const steps = [second('echo > src/lucky', idle(1)), second(setScore(60), setScore(85))];
  const { trail } = await runSteps(project, steps, '--candidates', '2');

  const firstTrial = (number: number) => trail.json(`iterations/00${number}/candidates/2/verification.json`);
  expect(firstTrial(1).kpi_deltas.score.direction).toBe('improved');
  expect(trail.decision(1)).toMatchObject({ decision: 'revert', reason: 'no_gain', candidate: 2 });
  expect(trail.decision(2)).toMatchObject({ decision: 'keep', candidate: 2 });
  const scores = ({ samples }) => samples.after.map(({ score }) => score);
  expect(scores(trail.decision(2)).filter((score) => scores(firstTrial(2)).includes(score))).toEqual([]);
});

test('each side is measured on its own build output', async () => {
  const { project, seen } = noisyProject(noise(5), {
    file: 'out/value',
    files: { '.gitignore': 'out\n' },
    // Like an incremental build, it trusts what is already there.
    settings: { guards: [{ name: 'build', command: 'mkdir -p out; [ -f out/value ] || cp src/value out/value' }] },
  });
  const { trail } = await runSteps(project, [setScore(200), idle(1), setScore(50)]);
  expect(trail.reasons().slice(1)).toEqual(['no_gain', 'improved']);
  const sides = (number: number) =>
    ['before', 'after'].map((side) => trail.decision(number).samples[side].map(({ score }) => score));
  const near = (truth: number) => (scores) => scores.every((score) => Math.abs(score / truth - 1.1) < 0.4);
  for (const [number, truth] of [
    [1, 200],
    [2, 100],
    [3, 50],
  ]) {
    const [before, after] = sides(number);
    expect([near(100)(before), near(truth)(after)], `${before} and ${after}`).toEqual([true, true]);
  }
  expect(new Set(seen().slice(-40))).toEqual(new Set([100, 50]));
});

test('what the set-up builds is built again for the change', async () => {
  const { project } = noisyProject(noise(6), {
    file: 'dist/value',
    files: { '.gitignore': 'dist\n' },
    settings: { workspace: { setup: 'mkdir -p dist && cp src/value dist/value' } },
  });
  const { trail } = await runSteps(project, [setScore(50), idle(1)]);
  expect(trail.reasons()).toEqual(['improved', 'no_gain']);
});
