import { expect, it } from 'vitest';
import { meter, seeded, TIMING } from '../../bench/noise-model.js';
import { BETTER, COARSE, HARNESS, NO_CHANGE, OTHER_SHAPES, TARGETS } from '../../bench/noise-scenarios.js';
import { medianOf, ratchet, simulate } from '../../bench/noise-trials.js';
import { kpi, rulesOf, share, startRun } from './rig.js';

async function rates(scenario, runs, decider = ratchet) {
  const { kept, samples, decisions } = await simulate(decider, scenario, runs, 1);
  return { kept: kept / decisions, samples: samples / decisions };
}

it.each(TARGETS)('meets its target for $scenario.label', async ({ scenario, least = 0, most = 1, samples = 1000 }) => {
  const found = await rates(scenario, most < 0.01 ? 3000 : 500);
  expect(found.kept).toBeGreaterThanOrEqual(least);
  expect(found.kept).toBeLessThanOrEqual(most);
  expect(found.samples).toBeLessThanOrEqual(samples);
});

it("finds more small gains with a harness's own samples", async () => {
  const [without, withThem] = [await rates(HARNESS[0], 100), await rates(HARNESS[1], 100)];
  expect(withThem.kept).toBeGreaterThan(without.kept);
  expect(withThem.samples).toBeLessThan(without.samples);
});

it('is tried on noise that fools the usual rules', async () => {
  expect((await rates(NO_CHANGE, 1000, medianOf(1))).kept).toBeGreaterThan(0.3);
  expect((await rates(NO_CHANGE, 1000, medianOf(5))).kept).toBeGreaterThan(0.25);
});

it.each(
  [
    ...[...OTHER_SHAPES, ...HARNESS].filter(({ scales }) => scales[0] === 1).map((scenario) => [scenario, 300]),
    [{ label: 'none, 3 KPIs, epsilon 0', scales: [1, 1, 1], epsilon: 0 }, 200],
    [{ label: 'none, best of 3 candidates', scales: [1], candidates: 3 }, 400],
    [{ label: 'none, max_pairs 5', scales: [1], maxPairs: 5 }, 2000],
    [{ label: '10% better, second KPI 10% worse', scales: [0.9, 1.1] }, 300],
    ...COARSE.filter(({ scales }) => scales[0] === 1).map((scenario) => [scenario, 1000 / (scenario.iterations ?? 1)]),
  ].map(([scenario, runs]) => ({ scenario, runs })),
)('keeps at most 1% of $scenario.label', async ({ scenario, runs }) => {
  expect((await rates(scenario, runs)).kept).toBeLessThanOrEqual(0.01);
});

it('finds the one real gain among candidates', async () => {
  expect((await rates({ ...BETTER, candidates: 3 }, 200)).kept).toBeGreaterThan(0.9);
});

/** Twenty gains in size, each of which costs a noisy timing `step`. Returns the means of what was kept and lost. */
async function pileUp(step, lookBack) {
  const runs = 15;
  const total = { kept: 0, lost: 0 };
  for (let seed = 1; seed <= runs; seed++) {
    const read = meter(TIMING, seeded(seed * 7919));
    const code = (keeps) => () => ({ size: 1001 - 7 * keeps, ms: read(100 + step * keeps) });
    const run = await startRun(rulesOf([kpi('size'), kpi('ms', { epsilon: share(0.02) })]), code(0));
    let keeps = 0;
    for (let offer = 0; offer < 20; offer++)
      if ((await run.offer(code(keeps + 1), { lookBack })).outcome === 'keep') keeps++;
    total.kept += keeps / runs;
    total.lost += (step * keeps) / runs;
  }
  return total;
}

it('stops losses that are each too small to see from adding up to 30%', async () => {
  expect((await pileUp(1.5, true)).lost).toBeLessThan(7);
  expect((await pileUp(0, true)).kept).toBeGreaterThan(16);
});

it('only slows them where earlier code cannot be measured', async () => {
  expect((await pileUp(1.5, false)).lost).toBeLessThan(24);
  expect((await pileUp(0, false)).kept).toBeGreaterThan(16);
});
