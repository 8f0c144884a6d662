import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatNumber, rank, takeBaseline, targetReached } from '../../engine/ratchet/index.js';
import { absolute, kpi, rulesOf, share, startRun } from './rig.js';

describe('one deterministic KPI', () => {
  it.each([
    [0.3, 0.28, { epsilon: absolute(0.02) }, 'improved'],
    [0.3, 0.2801, { epsilon: absolute(0.02) }, 'no_gain'],
    [0.1 + 0.2, 0.3, {}, 'no_gain'],
    [3.353, 3.35276, {}, 'improved'],
    [2 ** 53 - 1, 2 ** 53 - 2, {}, 'improved'],
    [110, 107.8, { epsilon: share(0.02) }, 'improved'],
    [-100, -101, { epsilon: share(0.02) }, 'no_gain'],
    [0, 0, { epsilon: share(0.02) }, 'no_gain'],
    [0, 1, { epsilon: share(0.02), direction: 'maximize' }, 'improved'],
    [0.28, 0.3, { epsilon: absolute(0.02) }, 'regressed'],
    [5, Number.NaN, {}, 'kpi_missing'],
    [5, Number.NEGATIVE_INFINITY, {}, 'kpi_missing'],
    [5, undefined, {}, 'kpi_missing'],
  ])('from %d to %s with %j is %s', async (before, after, rule, reason) => {
    const run = await startRun(rulesOf([kpi('ms', rule)]), { ms: before });
    expect(await run.offer({ ms: after })).toMatchObject({
      reason,
      method: 'exact',
      outcome: reason === 'improved' ? 'keep' : 'revert',
    });
  });

  it('takes one sample to revert, and a second to keep', async () => {
    const run = await startRun(rulesOf([kpi('ms')]), { ms: 1234 });
    expect((await run.offer({ ms: 1300 })).order).toBe('n');
    expect(await run.offer({ ms: 1111 })).toMatchObject({
      order: 'nn',
      reasoning: 'ms improved from 1234 to 1111 (gain +10.0%).',
    });
  });

  it('takes a single sample where the measurer is known to be exact', async () => {
    const run = await startRun(rulesOf([kpi('ms')]), { ms: 10 }, { exact: true });
    expect(await run.offer({ ms: 9 })).toMatchObject({ order: 'n', outcome: 'keep' });
  });
});

describe('several KPIs', () => {
  const kpis = [kpi('seen', { observational: true }), kpi('a'), kpi('b', { epsilon: absolute(3) })];
  const start = (strategy) => startRun(rulesOf(kpis, { strategy }), { seen: 50, a: 50, b: 50 });

  it.each([
    ['greedy', { a: 43, b: 99 }, 'improved'],
    ['greedy', { a: 50, b: 1, seen: 1 }, 'no_gain'],
    ['greedy', { a: 43 }, 'kpi_missing'],
    ['multi-objective', { a: 50, b: 47, seen: 99 }, 'improved'],
    ['multi-objective', { a: 43, b: 52 }, 'improved'],
    ['multi-objective', { a: 43, b: 53 }, 'tradeoff'],
    ['multi-objective', { a: 51, b: 49 }, 'regressed'],
  ])('%s takes %j as %s', async (strategy, values, reason) => {
    expect((await (await start(strategy)).offer(values)).reason).toBe(reason);
  });

  it('does not let small losses pile up', async () => {
    const run = await start('multi-objective');
    expect((await run.offer({ a: 49, b: 48 })).outcome).toBe('keep');
    expect((await run.offer({ a: 48, b: 50 })).outcome).toBe('keep');
    const third = await run.offer({ a: 47, b: 51 });
    expect(third.outcome).toBe('tradeoff');
    expect(third.reasoning).toMatch(/with 2 lost since its best reaches the tolerance of 3/);
  });

  it('does not hold an accepted trade-off against later changes', async () => {
    const run = await start('multi-objective');
    await run.offer({ a: 43, b: 60 }, { accept: true });
    expect((await run.offer({ a: 42, b: 60 })).outcome).toBe('keep');
    expect((await run.offer({ a: 41, b: 61 })).outcome).toBe('tradeoff');
  });

  it('ranks candidates by verdict, then by relative gain', async () => {
    const comparisons = [];
    for (const values of [{ a: 1, b: 99 }, { a: 45, b: 50 }, {}, { a: 45, b: 40 }, { a: 50, b: 50 }]) {
      comparisons.push((await (await start('multi-objective')).offer(values)).comparison);
    }
    expect(rank(rulesOf(kpis), comparisons)).toEqual([3, 1, 0, 4, 2]);
  });
});

it('stops the baseline at a missing KPI', async () => {
  const { ratchet, samples } = await takeBaseline(rulesOf([kpi('a'), kpi('b')]), async () => ({ a: 1 }), {
    exact: false,
  });
  expect([ratchet.current, samples.length]).toEqual([{ a: 1 }, 1]);
});

it('reaches its targets when all of them are met', async () => {
  const rules = rulesOf([kpi('a', { target: 0.3 }), kpi('b', { target: 5, direction: 'maximize' }), kpi('c')]);
  const reached = async (of, values) => targetReached(of, (await startRun(of, values)).ratchet);
  expect(await reached(rules, { a: 0.1 + 0.2, b: 6, c: 9 })).toBe(true);
  expect(await reached(rules, { a: 0.2, b: 4, c: 9 })).toBe(false);
  expect(await reached(rulesOf([kpi('c')]), { c: 0 })).toBe(false);
});

it('shows as many digits as tell two values apart', () => {
  expect([formatNumber(3.35312), formatNumber(3.35312, 3.35288), formatNumber(98728.4)]).toEqual([
    '3.353',
    '3.3531',
    '98728',
  ]);
});

it('decides any run of decimals as whole-number arithmetic does', async () => {
  const cents = fc.integer({ min: -8, max: 8 });
  const inputs = [
    fc.array(fc.tuple(cents, cents), { maxLength: 12 }),
    fc.nat(4),
    fc.nat(4),
    fc.integer({ min: -1e8, max: 1e8 }),
  ];
  const property = fc.asyncProperty(...inputs, async (moves, epsilon, tolerance, start) => {
    const rule = { epsilon: absolute(epsilon / 100), tolerance: absolute(tolerance / 100) };
    const values = ([a, b]) => ({ a: a / 100, b: -b / 100 });
    let now = [start, start];
    let best = now;
    const run = await startRun(rulesOf([kpi('a', rule), kpi('b', { ...rule, direction: 'maximize' })]), values(now));
    for (const move of moves) {
      const next = now.map((value, index) => value + move[index]);
      const improved = move.some((step) => -step >= Math.max(1, epsilon));
      const regressed = next.some((value, index) => value - best[index] >= Math.max(1, tolerance));
      const kept = (await run.offer(values(next))).outcome === 'keep';
      expect(kept).toBe(improved && !regressed);
      if (kept) [now, best] = [next, best.map((value, index) => Math.min(value, next[index]))];
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
