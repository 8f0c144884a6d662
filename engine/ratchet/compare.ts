import { amountAt, gain, oriented, reaches } from './arithmetic.js';
import { judge } from './judge.js';
import { deciding, guarded, names, read } from './kpis.js';
import { withParts } from './parts.js';
import type { Comparison, Sampler, Standing } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { sampleNext } from './sampling.js';
import { Trial } from './trial.js';

/** Samples a change until it is clear whether to keep it. `exact`: the measurer is known to be deterministic. */
export async function compare(
  declared: Rules,
  standing: Standing,
  sampler: Sampler,
  options: { exact: boolean },
): Promise<Comparison> {
  const rules = withParts(declared, standing);
  const trial = new Trial(rules, sampler.earlier ? { ...standing, carried: {} } : standing, 'gain', guarded(rules));
  if (options.exact) {
    trial.samples.after.push(await sampler.after());
    return trial.comparison();
  }
  return withPiledLosses(rules, standing, sampler, await conduct(trial, sampler));
}

/** Looking back costs samples, and among many parts some always seem to have lost a little. */
function seemsToPileUp(kpi: KpiRule, standing: Standing, { deltas }: Comparison): boolean {
  const { before, delta } = deltas[kpi.name] ?? {};
  const carried = (read(standing.carried, kpi) ?? 0) - 2 * (read(standing.carriedError, kpi) ?? 0);
  const lost = -oriented(kpi, delta ?? 0);
  return carried > 0 && lost > 0 && reaches(carried + lost, amountAt(kpi.tolerance, before ?? 0));
}

/**
 * Losses too small to see in one comparison add up over many. So a change that would be kept is also compared with
 * the code at which each of its unimproved noisy KPIs was best.
 */
async function withPiledLosses(
  rules: Rules,
  standing: Standing,
  sampler: Sampler,
  comparison: Comparison,
): Promise<Comparison> {
  const earlier = sampler.earlier?.bind(sampler);
  const keepsSince = (kpi: KpiRule) => read(standing.keepsSinceBest ?? {}, kpi) ?? 0;
  const exposed = guarded(rules)
    .filter((kpi) => keepsSince(kpi) > 0 && comparison.deltas[kpi.name]?.direction === 'unchanged')
    .filter((kpi) => !kpi.partOf || seemsToPileUp(kpi, standing, comparison));
  for (const keeps of new Set(exposed.map(keepsSince))) {
    if (!earlier || judge(rules, comparison).outcome !== 'keep') break;
    const kpis = exposed.filter((kpi) => keepsSince(kpi) === keeps);
    const trial = new Trial({ ...rules, kpis }, { ...standing, current: {}, carried: {} }, 'loss', kpis);
    const { deltas, samples } = await conduct(trial, { before: () => earlier(keeps), after: () => sampler.after() });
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

/** Asks of a holdout only whether a deciding KPI regressed. One that it no longer reports counts as regressed. */
export async function holds(
  rules: Rules,
  standing: Standing,
  sampler: Sampler,
): Promise<{ regressed: string[]; comparison: Comparison }> {
  const held = withParts(
    { ...rules, kpis: rules.kpis.filter((kpi) => read(standing.current, kpi) !== undefined) },
    standing,
  );
  const comparison = await conduct(new Trial(held, standing, 'loss', deciding(held)), sampler);
  const regressed = names(deciding(held)).filter(
    (name) => comparison.missing.includes(name) || comparison.deltas[name]?.direction === 'regressed',
  );
  return { regressed, comparison };
}

async function conduct(trial: Trial, sampler: Sampler): Promise<Comparison> {
  for (let quota = trial.review(); quota; quota = trial.review()) await sampleNext(trial.samples, sampler, quota);
  return trial.comparison();
}
