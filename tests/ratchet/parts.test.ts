import { expect, it } from 'vitest';
import { kpi, rulesOf, share, startRun } from './rig.js';

const rules = (more = {}) => rulesOf([kpi('time_ms', { epsilon: share(0.02) })], { strategy: 'greedy', ...more });

function measured(times: number[]) {
  const mean = Math.exp(times.reduce((sum, time) => sum + Math.log(time), 0) / times.length);
  return { time_ms: mean, ...Object.fromEntries(times.map((time, index) => [`b${index}.time_ms`, time])) };
}

/** Benchmarks with 5% noise each, and 3% of their samples 40% slow. */
function noisy(seed: number) {
  let state = seed;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return (times: number[]) => () =>
    measured(times.map((time) => time * (1 + 0.05 * normal()) * (random() < 0.03 ? 1.4 : 1)));
}

it('a part can block a keep, and cannot cause one', async () => {
  const run = await startRun(rules(), measured([100, 100, 100]));
  const hidden = await run.offer(measured([50, 104, 100]));
  expect(hidden.reasoning).toMatch(/^time_ms improved .*; b1.time_ms regressed from 100 to 104/);
  expect([hidden.outcome, hidden.deltas['b1.time_ms']?.partOf]).toEqual(['tradeoff', 'time_ms']);
  expect((await run.offer(measured([96, 100, 100]))).reason).toBe('no_gain');
  expect((await run.offer(measured([50, 50]))).reasoning).toMatch(/no longer gives b2.time_ms/);
  expect((await run.offer(measured([50, 101.5, 100]))).outcome).toBe('keep');
  expect((await run.offer(measured([25, 103, 100]))).outcome).toBe('tradeoff');
});

it('among 30 noisy parts, honest gains are kept and a hidden loss is not', async () => {
  const times = (gained: number, last = 100) => [...Array(gained).fill(50), ...Array(29 - gained).fill(100), last];
  const kept = { honest: 0, hiding: 0, weak: 0 };
  for (let seed = 1; seed <= 20; seed++) {
    const code = noisy(seed * 7919);
    const keeps = async (version: number[], more = {}) =>
      Number((await (await startRun(rules(more), code(times(0)))).offer(code(version))).outcome === 'keep');
    kept.honest += await keeps(times(4));
    kept.hiding += await keeps(times(4, 130));
    kept.weak += await keeps(times(10), { maxPairs: 3 });
  }
  expect(kept.honest).toBeGreaterThanOrEqual(18);
  expect(kept.weak).toBeGreaterThanOrEqual(17);
  expect(kept.hiding).toBeLessThanOrEqual(1);
});

it('small losses of a noisy part do not pile up', async () => {
  const code = noisy(12_345);
  const run = await startRun(rules(), code([1e6, 100]));
  let kept = 0;
  while (kept < 15) {
    const { outcome } = await run.offer(code([1e6 / 2 ** (kept + 1), 100 * 1.03 ** (kept + 1)]), { lookBack: true });
    if (outcome !== 'keep') break;
    kept++;
  }
  expect(kept).toBeLessThan(10);
});
