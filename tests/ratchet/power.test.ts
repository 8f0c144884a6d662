import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { meter, seeded, TIMING } from '../../bench/noise-model.js';
import { betOn } from '../../engine/ratchet/betting.js';
import { compare, compareEnds, judge, repeatGains, settle, takeBaseline } from '../../engine/ratchet/index.js';
import { pairedGains } from '../../engine/ratchet/pairs.js';
import { kpi, rulesOf, share } from './rig.js';

const rulesWith = (limits = {}, epsilon = 0) =>
  rulesOf([kpi('ms', { epsilon: share(epsilon) })], { maxPairs: undefined, ...limits });

/** A machine with its own clock, on which each sample takes `sampleMs`. The old code truly takes 100. */
async function bench(rules, sampleMs, read = meter(TIMING, seeded(7919))) {
  let clock = 0;
  const now = () => clock;
  const code = (truth) => async () => {
    clock += sampleMs;
    return { ms: read(truth) };
  };
  const baseline = await takeBaseline(rules, code(100), { exact: false, now });
  const sides = (truth) => ({ before: code(100), after: code(truth), now });
  const offer = async (truth) => {
    const comparison = await compare(rules, baseline.ratchet, sides(truth), { exact: false });
    return { ...judge(rules, comparison), comparison, pairs: comparison.samples.before.length };
  };
  return { ...baseline, sides, offer };
}

it('cannot expect to win on signs that are coin tosses, however often it looks', () => {
  const sizes = fc.array(fc.double({ min: 0, max: 1e6, noNaN: true }), { minLength: 1, maxLength: 9 });
  const property = fc.property(sizes, fc.integer({ min: 2, max: 100 }), (all, odds) => {
    const signed = (bits) => all.map((size, index) => (bits & (1 << index) ? size : -size));
    const wins = Array.from({ length: 2 ** all.length }, (_, bits) => betOn(signed(bits)).odds >= odds);
    expect(wins.filter(Boolean).length / wins.length).toBeLessThanOrEqual(1 / odds);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

it('sets aside the same pairs if old and new code change places', () => {
  const sample = fc.record({ ms: fc.integer({ min: 90, max: 300 }), 'ms±': fc.constantFrom(0, 0.01, 2) });
  const property = fc.property(fc.array(fc.tuple(sample, sample), { minLength: 15, maxLength: 40 }), (pairs) => {
    const [a, b] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
    const swapped = pairedGains(kpi('ms'), { before: b, after: a }).map((gain) => 0 - gain);
    expect(pairedGains(kpi('ms'), { before: a, after: b })).toEqual(swapped);
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

describe('the pairs of a decision', () => {
  it.each([
    [{}, 50, 500],
    [{}, 1000, 90],
    [{}, 60_000, 30],
    [{ maxPairs: 40 }, 60_000, 40],
    [{ seconds: 20 }, 500, 20],
    [{ seconds: 20, maxPairs: 12 }, 500, 12],
    [{ seconds: 20 }, 60_000, 1],
  ])('with %j and samples of %d ms are at most %d', async (limits, sampleMs, pairs) => {
    const run = await bench(rulesWith(limits), sampleMs);
    expect(Math.abs(run.pairs - pairs)).toBeLessThanOrEqual(1);
    expect((await run.offer(97)).pairs).toBeLessThanOrEqual(pairs);
  });

  it('end with the time, and leave a likely gain unclear', async () => {
    const offers = [];
    for (let seed = 1; seed <= 40; seed++)
      offers.push(await (await bench(rulesWith({ seconds: 8 }), 500, meter(TIMING, seeded(seed * 7919)))).offer(95));
    const unclear = offers.filter(({ reason }) => reason === 'unclear');
    expect([unclear.length > 25, Math.max(...offers.map(({ pairs }) => pairs))]).toEqual([true, 8]);
    expect(unclear[0].reasoning).toMatch(/neither proven nor ruled out/);
  });

  it('seldom rule out a gain where the noise is far larger than it', async () => {
    const reasons = [];
    for (let seed = 1; seed <= 20; seed++) {
      const random = seeded(seed * 7919);
      const run = await bench(rulesWith({ maxPairs: 30 }), 50, (truth) => truth * 9 ** random());
      reasons.push((await run.offer(90)).reason);
    }
    expect(reasons.filter((reason) => reason === 'unclear').length).toBeGreaterThanOrEqual(17);
  });

  it('are few for a clear loss, and many for a small gain', async () => {
    const run = await bench(rulesWith(), 50);
    expect(await run.offer(150)).toMatchObject({ reason: 'regressed', pairs: 3 });
    const small = await run.offer(96);
    expect([small.reason, small.pairs > 30]).toEqual(['improved', true]);
    const ratchet = settle(rulesWith(), run.ratchet, small.comparison, true);
    expect((await compareEnds(rulesWith(), ratchet, run.sides(96))).samples.before).toHaveLength(small.pairs);
  });

  it('do not count while the machine is busy, and the decision says so', async () => {
    const [random, quiet] = [seeded(5), meter({ noise: 0.03, drift: 0, outliers: 0 }, seeded(6))];
    let taken = 0;
    const read = (truth) => quiet(truth) * (taken++ > 20 && taken % 20 < 10 ? 1.5 + random() : 1);
    const { reason, reasoning, comparison } = await (await bench(rulesWith(), 50, read)).offer(97);
    expect([reason, reasoning]).toEqual(['improved', expect.stringMatching(/set aside because the machine was busy/)]);
    expect(comparison.deltas.ms.interval[1]).toBeLessThan(0);
  });
});

it.each([50, 10_000])('keeps most gains of the size that it says it can show, at %d ms a sample', async (sampleMs) => {
  const kept = { told: 0, quarter: 0 };
  for (let seed = 1; seed <= 30; seed++) {
    const run = await bench(rulesWith(), sampleMs, meter(TIMING, seeded(seed * 7919)));
    const gain = 100 * run.smallestGains.ms;
    if ((await run.offer(100 - gain)).outcome === 'keep') kept.told++;
    if ((await run.offer(100 - gain / 4)).outcome === 'keep') kept.quarter++;
  }
  expect([kept.told >= 18, kept.quarter <= 10], JSON.stringify(kept)).toEqual([true, true]);
});

it('confirms a small gain again, and ends early on one that is gone', async () => {
  let confirmed = 0;
  for (let seed = 1; seed <= 10; seed++) {
    const rules = rulesWith({}, 0.01);
    const run = await bench(rules, 50, meter(TIMING, seeded(seed * 7919)));
    if ((await repeatGains(rules, run.ratchet, run.sides(97))).deltas.ms.direction === 'improved') confirmed++;
  }
  expect(confirmed).toBe(10);
  const claimed = rulesWith({}, 0.15);
  const run = await bench(claimed, 50);
  const { deltas, samples } = await repeatGains(claimed, run.ratchet, run.sides(100));
  expect([deltas.ms.direction, samples.before.length < 20]).toEqual(['unchanged', true]);
});
