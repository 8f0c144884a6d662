import { exactDelta, noisyDelta } from './deltas.js';
import { pairedGains } from './evidence.js';
import { column, deciding, judged, names, pairLimit, read } from './kpis.js';
import type { Comparison, KpiDelta, Sampler, Samples, Standing } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { isMet, missingFrom, noisyIn, sampleNext } from './sampling.js';
import { estimate } from './statistics.js';
import { Trial } from './trial.js';

const PAIRS_FOR_TOTAL = 20;
/** With fewer, not even the range of the differences is a 95% interval. */
const PAIRS_FOR_INTERVAL = 6;

/** Samples a change until it is clear whether to keep it. `exact`: the measurer is known to be deterministic. */
export async function compare(
  rules: Rules,
  standing: Standing,
  sampler: Sampler,
  options: { exact: boolean },
): Promise<Comparison> {
  if (!options.exact) return conduct(new Trial(rules, standing, 'gain', judged(rules)), sampler);
  const trial = new Trial(rules, standing, 'gain', judged(rules));
  trial.samples.after.push(await sampler.after());
  return trial.comparison();
}

/** Asks of a holdout only whether a deciding KPI regressed. One that it no longer reports counts as regressed. */
export async function holds(
  rules: Rules,
  standing: Standing,
  sampler: Sampler,
): Promise<{ regressed: string[]; comparison: Comparison }> {
  const held = { ...rules, kpis: rules.kpis.filter((kpi) => read(standing.current, kpi) !== undefined) };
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

/**
 * Compares the first commit with the last. The estimates behind the keeps run high, since luck helped to select them
 * and to stop their sampling; these samples are fresh, and their number is fixed beforehand.
 */
export async function compareEnds(rules: Rules, standing: Standing, sampler: Sampler): Promise<Comparison> {
  const pairs = Math.min(pairLimit(rules), PAIRS_FOR_TOTAL);
  const quota = { before: pairs, after: pairs };
  const samples: Samples = { before: [], after: [] };
  while (!isMet(samples, quota)) await sampleNext(samples, sampler, quota);

  const noisy = noisyIn(rules, standing, samples, {});
  const deltas = rules.kpis.map((kpi) => {
    const delta = noisy.includes(kpi.name)
      ? noisyTotal(kpi, samples)
      : exactDelta(kpi, column(samples.before, kpi)[0], column(samples.after, kpi)[0]);
    return [kpi.name, kpi.observational ? { ...delta, observational: true } : delta];
  });
  return {
    deltas: Object.fromEntries(deltas),
    method: pairs < PAIRS_FOR_INTERVAL ? 'weak' : 'sequential',
    samples,
    missing: missingFrom(rules, [...samples.before, ...samples.after]),
    noisy,
  };
}

function noisyTotal(kpi: KpiRule, samples: Samples): KpiDelta {
  const { low, high } = estimate(pairedGains(kpi, samples));
  if (low > 0) return noisyDelta(kpi, samples, undefined, 'improved');
  return noisyDelta(kpi, samples, undefined, high < 0 ? 'regressed' : 'unchanged');
}
