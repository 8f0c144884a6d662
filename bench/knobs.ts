// The search of knobs against random search. Both start from the same setting, and the real ratchet judges both.
import { nextSettings, type Search } from '../agents/knobs/search.js';
import { Space } from '../agents/knobs/space.js';
import { noCandidate } from '../engine/loop/change.js';
import { settingsTriedIn, type TriedSetting } from '../engine/loop/tuning.js';
import { adHocProfile, rulesOf } from '../engine/profile/index.js';
import type { Setting } from '../engine/profile/knobs.js';
import { compare, judge, median, settle, takeBaseline } from '../engine/ratchet/index.js';
import { PROBLEMS, type Problem } from './knob-problems.js';
import { meter, seeded } from './noise-model.js';

const [ITERATIONS, SEEDS] = [40, 20];
const RULES = rulesOf(adHocProfile({ measure: 'true', minimize: ['cost'], maximize: [], scope: ['.'] }));
const CRASH = { code: 'measurer_failed', text: '' };

type Chooser = (search: Search) => Setting;

export const bySearch: Chooser = (search) => nextSettings(search)[0];

export const atRandom = ({ knobs, random }: Pick<Search, 'knobs' | 'random'>): Setting =>
  new Space(knobs).settingAt(knobs.map(random));

/** One run. Gives the true loss of the first and of the last kept setting, and how many settings crashed. */
export async function tune({ knobs: given, loss, noise }: Problem, choose: Chooser, seed: number) {
  const random = seeded(seed * 7919);
  const lossAt = (setting: Setting) => loss(given.map(({ name }) => Number(setting[name])));
  const read = noise ? meter(noise, seeded(seed * 104_729)) : Number;
  const sampler = (setting: Setting) => async () => ({ cost: read(1 + lossAt(setting)) });
  let kept = atRandom({ knobs: given, random });
  while (lossAt(kept) === undefined) kept = atRandom({ knobs: given, random });
  const knobs = given.map((knob) => ({ ...knob, start: kept[knob.name] }));
  const [first, options] = [lossAt(kept), { exact: !noise }];
  let { ratchet } = await takeBaseline(RULES, sampler(kept), options);
  const tried: TriedSetting[] = [];
  while (tried.length < ITERATIONS) {
    const setting = choose({ knobs, rules: RULES, setting: kept, kpis: ratchet.current, tried, random });
    const sides = { before: sampler(kept), after: sampler(setting) };
    const comparison = lossAt(setting) === undefined ? undefined : await compare(RULES, ratchet, sides, options);
    const isKept = comparison !== undefined && judge(RULES, comparison).outcome === 'keep';
    const candidates = [{ ...noCandidate(CRASH), setting, veto: comparison ? undefined : CRASH }];
    tried.push(...settingsTriedIn({ candidates, firstTrials: {}, evidence: { guards: [], comparison } }, isKept));
    if (comparison) ratchet = settle(RULES, ratchet, comparison, isKept);
    if (isKept) kept = setting;
  }
  return { first, last: lossAt(kept), crashes: tried.filter(({ moves }) => !moves).length };
}

export async function benchKnobs(): Promise<string> {
  const rows = [
    '| Function | Knobs | At the start | Random search | `builtin` | `builtin` ends better |',
    '|---|---|---|---|---|---|',
  ];
  for (const problem of PROBLEMS) {
    const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1);
    const runs = (choose: Chooser) => Promise.all(seeds.map((seed) => tune(problem, choose, seed)));
    const [theirs, ours] = [await runs(atRandom), await runs(bySearch)];
    const typical = (values: number[]) => Number(median(values).toPrecision(2));
    const ending = (some: typeof ours) => {
      const crashes = median(some.map((run) => run.crashes));
      return `${typical(some.map(({ last }) => last))}${crashes > 0 ? ` (${crashes} crashes)` : ''}`;
    };
    const wins = ours.filter(({ last }, at) => last < theirs[at].last).length;
    const cells = [
      problem.name,
      problem.knobs.length,
      typical(ours.map(({ first }) => first)),
      ending(theirs),
      ending(ours),
    ];
    rows.push(`| ${cells.join(' | ')} | ${wins} of ${SEEDS} |`);
  }
  return `Distance from the least value after ${ITERATIONS} iterations; medians of ${SEEDS} seeds.\n\n${rows.join('\n')}`;
}
