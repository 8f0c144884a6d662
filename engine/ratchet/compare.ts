import { amountAt, gain, oriented, reaches } from './arithmetic.js';
import { Experiment } from './experiment.js';
import { judge } from './judge.js';
import { withParts } from './parts.js';
import type { Comparison, Ratchet, Sampler } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { deciding, guarded, names, read } from './rules.js';

/** Samples a change until it is clear whether to keep it. `exact`: the measurer is known to be deterministic. */
export async function compare(
  declared: Rules,
  ratchet: Ratchet,
  sampler: Sampler,
  options: { exact: boolean },
): Promise<Comparison> {
  const rules = withParts(declared, ratchet);
  const known = sampler.earlier ? { ...ratchet, carried: {} } : ratchet;
  const comparison = await new Experiment(rules, known, 'gain', guarded(rules), sampler).run(options);
  return options.exact ? comparison : withEarlierLosses(rules, ratchet, sampler, comparison);
}

/**
 * Sampling earlier code is costly, and among many parts some always show a small loss. So a part is compared again only
 * if its losses together seem to reach the tolerance.
 */
function mayAddUpToLoss(kpi: KpiRule, ratchet: Ratchet, { deltas }: Comparison): boolean {
  const { before, delta } = deltas[kpi.name] ?? {};
  const carried = (read(ratchet.carried, kpi) ?? 0) - 2 * (read(ratchet.carriedError, kpi) ?? 0);
  const lost = -oriented(kpi, delta ?? 0);
  return carried > 0 && lost > 0 && reaches(carried + lost, amountAt(kpi.tolerance, before ?? 0));
}

/**
 * Losses too small to see in one comparison add up over many. So a change that would be kept is also compared with
 * the code at which each of its unimproved noisy KPIs was best.
 */
async function withEarlierLosses(
  rules: Rules,
  ratchet: Ratchet,
  sampler: Sampler,
  comparison: Comparison,
): Promise<Comparison> {
  const earlier = sampler.earlier?.bind(sampler);
  const keepsSince = (kpi: KpiRule) => read(ratchet.keepsSinceBest ?? {}, kpi) ?? 0;
  const atRisk = guarded(rules)
    .filter((kpi) => keepsSince(kpi) > 0 && comparison.deltas[kpi.name]?.direction === 'unchanged')
    .filter((kpi) => !kpi.partOf || mayAddUpToLoss(kpi, ratchet, comparison));
  for (const keeps of new Set(atRisk.map(keepsSince))) {
    if (!earlier || judge(rules, comparison).outcome !== 'keep') break;
    const kpis = atRisk.filter((kpi) => keepsSince(kpi) === keeps);
    const sides = { before: () => earlier(keeps), after: () => sampler.after(), now: sampler.now };
    const afresh = { ...ratchet, current: {}, carried: {} };
    const { deltas, samples } = await new Experiment({ ...rules, kpis }, afresh, 'loss', kpis, sides).run();
    comparison.againstEarlier = [...(comparison.againstEarlier ?? []), { keeps, samples }];
    for (const kpi of kpis) {
      const [own, total] = [comparison.deltas[kpi.name], deltas[kpi.name]];
      if (!own || total?.direction !== 'regressed') continue;
      own.direction = 'regressed';
      own.earlierLoss = gain(kpi, total.delta ?? 0, own.delta ?? 0);
    }
  }
  return comparison;
}

/** Checks whether a deciding KPI regressed on a holdout. One that it no longer reports counts as regressed. */
export async function holds(
  rules: Rules,
  ratchet: Ratchet,
  sampler: Sampler,
): Promise<{ regressed: string[]; comparison: Comparison }> {
  const held = withParts(
    { ...rules, kpis: rules.kpis.filter((kpi) => read(ratchet.current, kpi) !== undefined) },
    ratchet,
  );
  const comparison = await new Experiment(held, ratchet, 'loss', deciding(held), sampler).run();
  const regressed = names(deciding(held)).filter(
    (name) => comparison.missing.includes(name) || comparison.deltas[name]?.direction === 'regressed',
  );
  return { regressed, comparison };
}
