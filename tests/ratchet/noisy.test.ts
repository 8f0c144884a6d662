import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { meter, seeded, TIMING } from '../../bench/noise-model.js';
import { compareEnds, holds, movesOf } from '../../engine/ratchet/index.js';
import { cycle, kpi, rulesOf, share, startRun } from './rig.js';

const timed = rulesOf([kpi('ms', { epsilon: share(0.02) })]);
const sides = (before, after) => ({ before: async () => before(), after: async () => after() });

/** Gives the measurer of code that truly takes so long. All of them share one machine's drift. */
function machine(seed) {
  const read = meter(TIMING, seeded(seed));
  return (truth) => () => ({ ms: read(truth) });
}

describe('a noisy KPI', () => {
  it('is sampled in alternation, and recorded with its interval', async () => {
    const code = machine(1);
    const { outcome, method, order, deltas, reasoning } = await (await startRun(timed, code(100))).offer(code(70));
    expect([outcome, method]).toEqual(['keep', 'sequential']);
    expect(order).toMatch(/^(noon)+(no)?$/);
    const { before, after, delta, interval } = deltas.ms;
    expect(after - before).toBeCloseTo(delta);
    expect([interval[0] < delta, delta < interval[1], interval[1] < 0]).toEqual([true, true, true]);
    expect(reasoning).toMatch(/gain \+\d.*interval \d.* to \d.*rests on \d+ pairs/);
  });

  it('is not judged against a lucky baseline, or a machine that has slowed since', async () => {
    const code = machine(2);
    expect((await (await startRun(timed, code(50))).offer(code(80), { old: code(100) })).outcome).toBe('keep');
  });

  it('gains nothing from a machine that keeps getting faster', async () => {
    let ms = 100;
    const code = () => ({ ms: ms-- });
    expect((await (await startRun(rulesOf([kpi('ms')]), code)).offer(code)).reason).toBe('no_gain');
  });

  it('reverts a sure gain that is under epsilon', async () => {
    const run = await startRun(timed, cycle(100, 100.1, 99.9));
    expect((await run.offer(cycle(99, 99.1))).reasoning).toMatch(/less than the epsilon of 2%/);
  });

  it('reverts when a later sample lacks it', async () => {
    const run = await startRun(timed, cycle(100, 101));
    expect((await run.offer(cycle(50, 51, Number.NaN))).reason).toBe('kpi_missing');
  });

  it('is compared with the code at its best, and says what was lost since', async () => {
    const code = (size, ms) => {
      const timing = cycle(ms - 0.01, ms, ms + 0.01);
      return () => ({ size, ...timing() });
    };
    const run = await startRun(rulesOf([kpi('size'), ...timed.kpis]), code(1001, 100));
    expect((await run.offer(code(994, 100.8), { lookBack: true })).order).not.toContain('e');
    expect((await run.offer(code(987, 101.6), { lookBack: true })).outcome).toBe('keep');
    expect(await run.offer(code(980, 102.4), { lookBack: true })).toMatchObject({
      outcome: 'tradeoff',
      againstEarlier: [{ keeps: 2 }],
      deltas: { ms: { direction: 'regressed', earlierLoss: expect.closeTo(1.6, 1) } },
    });
  });

  it('costs no samples when it is only observed', async () => {
    const rules = rulesOf([kpi('size'), kpi('ms', { observational: true })]);
    const code = machine(3);
    const run = await startRun(rules, () => ({ size: 1234, ...code(100)() }));
    const result = await run.offer({ size: 1111, ms: 300 });
    expect(result).toMatchObject({ outcome: 'keep', method: 'exact', order: 'nn' });
    expect(movesOf(result.deltas, rules.kpis)).toMatch(/^size 1234 → 1111; may be noise: ms /);
  });
});

describe('a KPI that looked deterministic', () => {
  it('is found out when its coarse values only happened to agree', async () => {
    const run = await startRun(timed, { ms: 10 });
    expect(await run.offer(cycle(9, 9, 10), { old: cycle(10, 9, 9) })).toMatchObject({
      outcome: 'revert',
      method: 'sequential',
    });
    expect(run.ratchet.noisy).toEqual(['ms']);
  });

  it('is not kept when the old code now reads the same as the new', async () => {
    expect((await (await startRun(timed, { ms: 10 })).offer({ ms: 9 }, { old: { ms: 9 } })).outcome).toBe('revert');
  });

  it("is not kept because it reads higher in the old code's checkout", async () => {
    const run = await startRun(rulesOf([kpi('ms')]), { ms: 100 });
    await run.offer({ ms: 99 }, { old: { ms: 110 } });
    expect((await run.offer({ ms: 102 }, { old: { ms: 109 } })).outcome).toBe('revert');
  });

  it('is trusted again once the change that made it vary is reverted', async () => {
    const run = await startRun(timed, { ms: 1234 });
    expect((await run.offer(cycle(1111, 1500, 1400))).outcome).toBe('revert');
    expect(await run.offer({ ms: 1111 })).toMatchObject({ outcome: 'keep', order: 'nn' });
  });
});

describe('too few pairs for a test', () => {
  const start = () => startRun({ ...timed, maxPairs: 2 }, cycle(100, 106, 100, 94, 100));

  it("needs a gain beyond the baseline's spread, and says that it is weak", async () => {
    expect((await (await start()).offer({ ms: 92 })).outcome).toBe('revert');
    expect(await (await start()).offer({ ms: 80 })).toMatchObject({
      outcome: 'keep',
      method: 'weak',
      order: 'noon',
      reasoning: expect.stringMatching(/weak evidence/),
    });
  });

  it('can still keep a gain after a tenfold one', async () => {
    const run = await start();
    await run.offer(cycle(10, 10.4));
    expect((await run.offer(cycle(9.6, 10))).outcome).toBe('revert');
    expect((await run.offer(cycle(5, 5.2))).outcome).toBe('keep');
  });
});

describe('a holdout', () => {
  it.each([
    [70, []],
    [100, []],
    [115, ['ms']],
  ])('at %d against 100 finds %j regressed', async (truth, regressed) => {
    const code = machine(4);
    const { ratchet } = await startRun(timed, code(100));
    expect((await holds(timed, ratchet, sides(code(100), code(truth)))).regressed).toEqual(regressed);
  });

  it('answers for the KPIs that it had at the baseline, and only those', async () => {
    const { ratchet } = await startRun(timed, { ms: 5 });
    const rules = rulesOf([kpi('ms'), kpi('other')]);
    expect((await holds(rules, ratchet, sides(cycle(5), cycle(5)))).regressed).toEqual([]);
    expect((await holds(rules, ratchet, sides(cycle(5), cycle(undefined)))).regressed).toEqual(['ms']);
  });
});

describe("a run's total", () => {
  it('has an interval that holds the truth about 95 times in 100', async () => {
    let held = 0;
    for (let seed = 1; seed <= 300; seed++) {
      const read = meter({ ...TIMING, drift: 0 }, seeded(seed * 7919));
      const [first, last] = [100, 80].map((truth) => () => ({ ms: read(truth) }));
      const { deltas } = await compareEnds(timed, (await startRun(timed, last)).ratchet, sides(first, last));
      if (deltas.ms.interval[0] <= -20 && -20 <= deltas.ms.interval[1]) held++;
    }
    expect(held).toBeGreaterThan(275);
    expect(held).toBeLessThan(297);
  });

  it('takes one pair where nothing varies', async () => {
    const { ratchet } = await startRun(timed, { ms: 80 });
    expect(await compareEnds(timed, ratchet, sides(cycle(100), cycle(80)))).toMatchObject({
      method: 'exact',
      samples: { before: [{ ms: 100 }], after: [{ ms: 80 }] },
      deltas: { ms: { delta: -20, direction: 'improved' } },
    });
  });

  it('claims nothing from one noisy pair within the spread', async () => {
    const rules = { ...timed, maxPairs: 1 };
    const { ratchet } = await startRun(rules, cycle(90, 110));
    expect(await compareEnds(rules, ratchet, sides(cycle(100), cycle(95)))).toMatchObject({
      method: 'weak',
      deltas: { ms: { direction: 'unchanged' } },
    });
  });
});

it('ends within max_pairs on any readings, with records that survive JSON', async () => {
  const reading = fc.oneof(
    { weight: 6, arbitrary: fc.nat(3) },
    { weight: 3, arbitrary: fc.double() },
    { weight: 1, arbitrary: fc.constant(undefined) },
  );
  const inputs = [
    fc.array(fc.tuple(reading, reading), { minLength: 1, maxLength: 7 }),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom('greedy', 'multi-objective'),
  ];
  const property = fc.asyncProperty(...inputs, async (readings, maxPairs, strategy) => {
    let taken = 0;
    const code = () => {
      const [a, b] = readings[taken++ % readings.length];
      return { a, b };
    };
    const run = await startRun(rulesOf([kpi('a', { epsilon: share(0.02) }), kpi('b')], { maxPairs, strategy }), {
      a: 2,
      b: 2,
    });
    for (let iteration = 0; iteration < 4; iteration++) {
      const { samples, deltas, reasoning } = await run.offer(code, { accept: true });
      // A gain that looks deterministic is confirmed by a second sample, also where max_pairs is 1.
      expect(Math.max(samples.before.length, samples.after.length)).toBeLessThanOrEqual(Math.max(2, maxPairs));
      expect(
        JSON.stringify([deltas, run.ratchet], (_, value) => (typeof value === 'number' ? String(value) : value)),
      ).not.toMatch(/NaN|Infinity/);
      expect(reasoning).not.toMatch(/NaN|undefined/);
    }
  });
  await fc.assert(property, { seed: 2, numRuns: 400 });
});
