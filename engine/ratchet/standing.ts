import { gain, oriented, range, storable } from './arithmetic.js';
import { disagreement } from './evidence.js';
import { column, deciding, names, pairLimit, read, tabulate } from './kpis.js';
import type { Comparison, KpiDelta, Standing } from './records.js';
import type { KpiRule, Rules, Values } from './rules.js';
import { missingFrom } from './sampling.js';
import { median } from './statistics.js';

const BASELINE_SAMPLES = 5;
/** The width of a 95% interval, in standard errors. */
const INTERVAL_WIDTH = 3.92;

/** Samples the unchanged code. It stops at a sample that lacks a deciding KPI, and leaves that KPI out of `current`. */
export async function takeBaseline(
  rules: Rules,
  sample: () => Promise<Values>,
  options: { exact: boolean },
): Promise<{ standing: Standing; samples: Values[] }> {
  const wanted = options.exact ? 1 : Math.min(BASELINE_SAMPLES, pairLimit(rules) + 1);
  const samples: Values[] = [];
  while (samples.length < wanted && missingFrom(rules, samples).length === 0) samples.push(await sample());

  const missing = missingFrom(rules, samples);
  const present = rules.kpis.filter((kpi) => !missing.includes(kpi.name) && column(samples, kpi).length > 0);
  const noisy = present.filter((kpi) => range(column(samples, kpi)) > 0);
  const current = tabulate(present, (kpi) => median(column(samples, kpi)));
  const standing = {
    current,
    best: { ...current },
    noisy: names(noisy),
    spread: tabulate(noisy, (kpi) => range(column(samples, kpi))),
    agreed: tabulate(present, (kpi) => (noisy.includes(kpi) ? undefined : column(samples, kpi).length)),
    carried: {},
    carriedError: {},
  };
  return { standing, samples };
}

/** One KPI's part of the standing. */
type Position = Partial<Record<Exclude<keyof Standing, 'noisy'>, number>>;

/** The standing after a comparison. Even a reverted change teaches which KPIs vary and which can be trusted. */
export function settle(rules: Rules, standing: Standing, comparison: Comparison, kept: boolean): Standing {
  const noisy = rules.kpis.filter(({ name }) => standing.noisy.includes(name) || comparison.noisy.includes(name));
  const positions = new Map(
    rules.kpis.map((kpi) => {
      const learnt = learn(kpi, standing, comparison, noisy.includes(kpi));
      const delta = comparison.deltas[kpi.name];
      if (!kept || !delta) return [kpi, learnt];
      return [kpi, noisy.includes(kpi) ? advanceNoisy(kpi, learnt, delta) : advanceExact(kpi, learnt, delta)];
    }),
  );
  const table = (field: keyof Position) => tabulate(rules.kpis, (kpi) => positions.get(kpi)?.[field]);
  return {
    current: table('current'),
    best: table('best'),
    noisy: names(noisy),
    spread: table('spread'),
    agreed: table('agreed'),
    carried: table('carried'),
    carriedError: table('carriedError'),
  };
}

function learn(kpi: KpiRule, standing: Standing, { samples }: Comparison, noisy: boolean): Position {
  const current = read(standing.current, kpi);
  const best = read(standing.best, kpi);
  if (noisy) {
    return {
      current,
      best,
      spread: read(standing.spread, kpi) ?? disagreement(kpi, samples, current),
      carried: read(standing.carried, kpi),
      carriedError: read(standing.carriedError, kpi),
    };
  }
  const after = column(samples.after, kpi);
  // The first sample of a new value has nothing to agree with.
  const repeats =
    column(samples.before, kpi).length + after.length - (after.length > 0 && after[0] !== current ? 1 : 0);
  return { current, best, agreed: (read(standing.agreed, kpi) ?? 0) + repeats };
}

function advanceExact(kpi: KpiRule, position: Position, { after }: KpiDelta): Position {
  if (after === null) return { ...position, current: undefined };
  const { best = after } = position;
  return { ...position, current: after, best: gain(kpi, best, after) > 0 ? after : best };
}

/**
 * Values measured an hour apart cannot be compared, so the distance from the best is kept as a sum of paired
 * estimates. Only a proven gain sets a new best; an unproven one offsets later losses and no more.
 */
function advanceNoisy(kpi: KpiRule, position: Position, { after, delta, direction, interval }: KpiDelta): Position {
  if (after === null) return { ...position, current: undefined };
  const { best = after, spread = 0, carried = 0, carriedError = 0 } = position;
  // A proven loss that is kept all the same was accepted, and must not be held against every later change.
  if (direction === 'regressed') return { current: after, best, spread };
  const lost = storable(carried - oriented(kpi, delta ?? 0));
  if (direction === 'improved' && lost <= 0) return { current: after, best: after, spread };
  const error = interval ? (interval[1] - interval[0]) / INTERVAL_WIDTH : spread;
  return { current: after, best, spread, carried: lost, carriedError: storable(Math.hypot(carriedError, error)) };
}

/** Whether at least one deciding KPI has a target, and all that have one meet it. */
export function targetReached(rules: Rules, standing: Standing): boolean {
  const met = deciding(rules).flatMap((kpi) => {
    const current = read(standing.current, kpi);
    return kpi.target === undefined ? [] : [current !== undefined && gain(kpi, kpi.target, current) >= 0];
  });
  return met.length > 0 && met.every(Boolean);
}
