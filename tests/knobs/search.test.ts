import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextSettings } from '../../agents/knobs/search.js';
import { Space } from '../../agents/knobs/space.js';
import { PROBLEMS } from '../../bench/knob-problems.js';
import { atRandom, bySearch, tune } from '../../bench/knobs.js';
import { seeded } from '../../bench/noise-model.js';
import { isAllowed } from '../../engine/knobs/knob.js';
import { adHocProfile, rulesOf } from '../../engine/profile/index.js';
import { knobsFromFlags } from '../../engine/profile/knobs.js';

test.each(PROBLEMS.filter(({ name }) => /Rosenbrock|noise/.test(name)))(
  'it beats random search on $name',
  async (problem) => {
    const [ours, theirs] = [await tune(problem, bySearch, 1), await tune(problem, atRandom, 1)];
    expect(ours.first).toBe(theirs.first);
    expect(ours.last).toBeLessThan(theirs.last / 2);
  },
);

test('it learns to keep away from crashes, where most settings cause one', async () => {
  const knobs = knobsFromFlags(['f:a=0.0..1', 'f:b=0.0..1'], String);
  const problem = { name: 'cliff', knobs, loss: ([a, b]) => (a > 0.25 ? undefined : (a - 0.15) ** 2 + (b - 0.5) ** 2) };
  const [ours, theirs] = [await tune(problem, bySearch, 1), await tune(problem, atRandom, 1)];
  expect(ours.crashes).toBeLessThan(theirs.crashes / 3);
  expect(ours.last).toBeLessThan(theirs.last);
});

test('with two KPIs it looks for a gain that costs the other nothing', () => {
  const knobs = knobsFromFlags(['f:a=0..10', 'f:b=0..10'], String).map((knob) => ({ ...knob, start: 5 }));
  const rules = rulesOf(adHocProfile({ measure: 'true', minimize: ['size'], maximize: ['speed'], scope: ['.'] }));
  // A higher `a` gains much in size and loses speed. A higher `b` gains a little in both.
  const movesAt = ({ a, b }) => ({ size: -10 * (a - 5) - (b - 5), speed: -10 * (a - 5) + (b - 5) });
  const settings = [0, 3, 7, 10].flatMap((a) => [1, 4, 9].map((b) => ({ a, b })));
  const tried = settings.map((setting) => ({ setting, moves: movesAt(setting), isKept: false }));
  const [next] = nextSettings({ knobs, rules, setting: { a: 5, b: 5 }, kpis: {}, tried, random: seeded(1) });
  expect(next.a).toBe(5);
  expect(next.b).toBeGreaterThan(5);
});

test('every point is a setting that the knobs allow', () => {
  const ranges = fc.constantFrom(
    '1..2',
    '-5..5',
    '1..100000',
    '1e-6..0.3',
    '-0.001..0.001',
    '1000.0..1000.01',
    '8,2,4',
    'a,b',
  );
  fc.assert(
    fc.property(ranges, fc.double({ min: -1, max: 2, noNaN: true }), (range, position) => {
      const knobs = knobsFromFlags([`f:k=${range}`], String);
      const space = new Space(knobs);
      const setting = space.settingAt([position]);
      expect(isAllowed(knobs[0], setting.k)).toBe(true);
      expect(space.settingAt(space.pointOf(setting))).toEqual(setting);
    }),
    { seed: 1, numRuns: 500 },
  );
});
