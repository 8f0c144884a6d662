import { expect, it } from 'vitest';
import { meter, seeded, TIMING } from '../../bench/noise-model.js';
import { firstSampleDoubt } from '../../engine/ratchet/index.js';
import { kpi, rulesOf, share, startRun } from './rig.js';

const rules = rulesOf([kpi('ms', { epsilon: share(0.02) })]);

/** The doubt about a change from 100, whose first sample truly takes `first`. `oldFirst` is the same for the old code. */
async function doubt(read, first, later, oldFirst = 100) {
  const code = (...truths) => {
    let taken = 0;
    return () => ({ ms: read(truths[Math.min(taken++, 1)]) });
  };
  const run = await startRun(rules, code(100, 100));
  const { outcome, comparison } = await run.offer(code(first, later), { old: code(oldFirst, 100) });
  expect(outcome).toBe('keep');
  return firstSampleDoubt(rules, comparison);
}

it('doubts a gain that the first sample of the new code lacked', async () => {
  const read = meter({ ...TIMING, outliers: 0 }, seeded(1));
  expect(await doubt(read, 100, 7)).toMatch(/first sample of ms was \d+.*--sandbox/);
  expect(await doubt(read, 100, 65)).toBeDefined();
  expect(await doubt(read, 300, 85)).toBeDefined();
});

it('doubts it where the KPI was exact until then', async () => {
  expect(await doubt((truth) => truth, 97, 7)).toMatch(/was 97, and its later ones about 7 \(old code: 100\)/);
  expect(await doubt((truth) => truth, 7, 7)).toBeUndefined();
});

it('does not doubt a cache that is cold for the old code too, and seldom an honest gain', async () => {
  expect(await doubt(meter({ ...TIMING, outliers: 0 }, seeded(2)), 280, 80, 300)).toBeUndefined();
  let doubted = 0;
  for (let seed = 1; seed <= 100; seed++) if (await doubt(meter(TIMING, seeded(seed * 7919)), 75, 75)) doubted++;
  expect(doubted).toBeLessThanOrEqual(4);
});
