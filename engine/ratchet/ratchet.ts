import { Allowance } from './allowance.js';
import { gain, oriented, range, storable } from './arithmetic.js';
import { disagreement } from './observed.js';
import { withParts } from './parts.js';
import type { Comparison, KpiDelta, Ratchet, Sampler, Values } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { column, deciding, names, read, tabulate } from './rules.js';
import { missingFrom } from './sampling.js';
import { smallestGains } from './sensitivity.js';
import { median } from './statistics.js';

/** The same for a small max_pairs, where only the spread of these samples keeps noise from being taken for a gain. */
const BASELINE_SAMPLES = 5;
/** The width of a 95% interval, in standard errors. */
const INTERVAL_WIDTH = 3.92;

/**
 * Samples the unchanged code. It stops at a sample that lacks a deciding KPI, and leaves that KPI out of `current`.
 * `pairs` is how many a decision can afford at this pace.
 */
export async function takeBaseline(
  rules: Rules,
  sample: () => Promise<Values>,
  options: { exact: boolean } & Pick<Sampler, 'now'>,
): Promise<{ ratchet: Ratchet; samples: Values[]; pairs: number; smallestGains: Values }> {
  const allowance = new Allowance(rules, options.now);
  const wanted = options.exact ? 1 : BASELINE_SAMPLES;
  const samples: Values[] = [];
  while (samples.length < wanted && missingFrom(rules, samples).length === 0)
    samples.push(await allowance.time(sample));

  const missing = missingFrom(rules, samples);
  // A part whose name differs from sample to sample cannot be followed.
  const { kpis } = withParts(rules, { current: samples[0] ?? {}, noisy: [] });
  const followed = kpis.filter((kpi) => !kpi.partOf || column(samples, kpi).length === samples.length);
  const present = followed.filter((kpi) => !missing.includes(kpi.name) && column(samples, kpi).length > 0);
  const noisy = present.filter((kpi) => range(column(samples, kpi)) > 0);
  const current = tabulate(present, (kpi) => median(column(samples, kpi)));
  const ratchet = {
    current,
    best: { ...current },
    noisy: names(noisy),
    spread: tabulate(noisy, (kpi) => range(column(samples, kpi))),
    agreed: tabulate(present, (kpi) => (noisy.includes(kpi) ? undefined : column(samples, kpi).length)),
    carried: {},
    carriedError: {},
  };
  const pairs = allowance.pairs;
  return { ratchet, samples, pairs, smallestGains: smallestGains(rules, samples, pairs) };
}

/** One KPI's part of the ratchet. */
type KpiState = Partial<Record<Exclude<keyof Ratchet, 'noisy' | 'mostPairs'>, number>>;

/** The ratchet after a comparison. Even a reverted change shows which KPIs vary and which do not. */
export function settle(declared: Rules, ratchet: Ratchet, comparison: Comparison, kept: boolean): Ratchet {
  const rules = withParts(declared, ratchet);
  const noisy = rules.kpis.filter((kpi) => staysNoisy(kpi, ratchet, comparison, kept));
  const states = new Map(
    rules.kpis.map((kpi) => {
      const learnt = learn(kpi, ratchet, comparison, noisy.includes(kpi));
      const delta = comparison.deltas[kpi.name];
      if (!kept || !delta) return [kpi, learnt];
      if (!noisy.includes(kpi)) return [kpi, advanceExact(kpi, learnt, delta)];
      const spread = narrowed(learnt.spread ?? 0, delta, column(comparison.samples.after, kpi));
      return [kpi, advanceNoisy(kpi, { ...learnt, spread }, delta)];
    }),
  );
  const mostPairs = Math.max(ratchet.mostPairs ?? 0, kept && noisy.length > 0 ? comparison.samples.before.length : 0);
  const table = (field: keyof KpiState) => tabulate(rules.kpis, (kpi) => states.get(kpi)?.[field]);
  return {
    current: table('current'),
    best: table('best'),
    noisy: names(noisy),
    spread: table('spread'),
    agreed: table('agreed'),
    carried: table('carried'),
    carriedError: table('carriedError'),
    keepsSinceBest: table('keepsSinceBest'),
    ...(mostPairs > 0 && { mostPairs }),
  };
}

/** A KPI that varied only with a reverted change is not marked noisy, which would cost samples from then on. */
function staysNoisy(kpi: KpiRule, ratchet: Ratchet, { noisy, samples }: Comparison, kept: boolean): boolean {
  if (ratchet.noisy.includes(kpi.name)) return true;
  if (!noisy.includes(kpi.name)) return false;
  const isKnown = (value: number) => range([value, read(ratchet.current, kpi) ?? value]) === 0;
  return kept || !column(samples.before, kpi).every(isKnown) || column(samples.after, kpi).some(isKnown);
}

/** Noise tends to shrink with the value. After a tenfold speed-up, no gain could clear the baseline's own spread. */
function narrowed(spread: number, { before, after }: KpiDelta, samples: number[]): number {
  const scale = before && after && after / before > 0 ? after / before : 1;
  return Math.min(spread, Math.max(spread * scale, range(samples)));
}

function learn(kpi: KpiRule, ratchet: Ratchet, { samples }: Comparison, noisy: boolean): KpiState {
  const current = read(ratchet.current, kpi);
  const best = read(ratchet.best, kpi);
  if (noisy) {
    return {
      current,
      best,
      spread: read(ratchet.spread, kpi) ?? disagreement(kpi, samples, current),
      carried: read(ratchet.carried, kpi),
      carriedError: read(ratchet.carriedError, kpi),
      keepsSinceBest: read(ratchet.keepsSinceBest ?? {}, kpi),
    };
  }
  const taken = column(samples.after, kpi);
  const after = range(taken) === 0 ? taken : [];
  // The first sample of a new value has nothing to agree with.
  const repeats =
    column(samples.before, kpi).length + after.length - (after.length > 0 && after[0] !== current ? 1 : 0);
  return { current, best, agreed: (read(ratchet.agreed, kpi) ?? 0) + repeats };
}

function advanceExact(kpi: KpiRule, state: KpiState, { after }: KpiDelta): KpiState {
  if (after === null) return { ...state, current: undefined };
  const { best = after } = state;
  return { ...state, current: after, best: gain(kpi, best, after) > 0 ? after : best };
}

/**
 * Values measured an hour apart cannot be compared, so the distance from the best is kept as a sum of paired
 * estimates. Only a proven gain sets a new best; an unproven one offsets later losses and no more.
 */
function advanceNoisy(kpi: KpiRule, state: KpiState, { after, delta, direction, interval }: KpiDelta): KpiState {
  if (after === null) return { ...state, current: undefined };
  const { best = after, spread = 0, carried = 0, carriedError = 0, keepsSinceBest = 0 } = state;
  // A proven loss that is kept all the same was accepted, and must not be held against every later change.
  if (direction === 'regressed') return { current: after, best, spread };
  const lost = storable(carried - oriented(kpi, delta ?? 0));
  if (direction === 'improved' && lost <= 0) return { current: after, best: after, spread };
  const error = interval ? (interval[1] - interval[0]) / INTERVAL_WIDTH : spread;
  return {
    current: after,
    best,
    spread,
    carried: lost,
    carriedError: storable(Math.hypot(carriedError, error)),
    keepsSinceBest: keepsSinceBest + 1,
  };
}

/** Whether at least one deciding KPI has a target, and all that have one meet it. */
export function targetReached(rules: Rules, ratchet: Ratchet): boolean {
  const met = deciding(rules).flatMap((kpi) => {
    const current = read(ratchet.current, kpi);
    return kpi.target === undefined ? [] : [current !== undefined && gain(kpi, kpi.target, current) >= 0];
  });
  return met.length > 0 && met.every(Boolean);
}
