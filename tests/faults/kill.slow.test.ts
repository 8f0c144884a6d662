// A seeded few of what `npm run check:kills` does at length.
import { beforeAll, describe, expect, test } from 'vitest';
import { seeded } from '../../bench/noise-model.js';
import { killAtMoments, killAtSteps, MODES, undisturbed } from './ordeal.js';

describe.each(MODES)('kill -9 in %s mode', (mode) => {
  let expected;
  beforeAll(async () => {
    expected = await undisturbed(mode);
  });

  test('the run to compare with has every kind of decision', () => {
    const kinds = expected.outcome.decisions.map((decision) => decision.replace(/^keep .*/, 'keep'));
    expect(kinds).toEqual(['keep', expect.stringMatching(/^revert/), 'revert guard_failed', 'keep']);
    expect(expected.outcome).toMatchObject({ locks: [], worktrees: [0, []] });
  });

  test('before, in the middle of and after a journal line', async () => {
    const random = seeded(8);
    const how = () => ['before', 'torn', 'after'][Math.floor(random() * 3)];
    const { kills, outcome } = await killAtSteps(mode, how, () => 1 + Math.floor(random() * 8));
    expect(kills).toBeGreaterThan(7);
    expect(outcome).toEqual(expected.outcome);
  });

  test('at random moments', async () => {
    const random = seeded(9);
    let round = 0;
    // The waits grow, so that the run gets to its end on a machine that has become slower.
    const { outcome } = await killAtMoments(mode, () => (0.2 + 0.3 * random()) * expected.ms * 1.1 ** round++);
    expect(outcome).toEqual(expected.outcome);
  });
});
