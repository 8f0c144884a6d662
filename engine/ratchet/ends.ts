import { exactDelta, marked, noisyDelta } from './deltas.js';
import { disagreement, pairedGains } from './observed.js';
import { withParts } from './parts.js';
import type { Comparison, KpiDelta, Ratchet, Sampler, Samples } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { column, pairLimit, read } from './rules.js';
import { isMet, missingFrom, noisyIn, sampleNext } from './sampling.js';
import { estimate } from './statistics.js';

const PAIRS_FOR_TOTAL = 20;
/** With fewer, not even the range of the differences is a 95% interval. */
const PAIRS_FOR_INTERVAL = 6;

/**
 * Compares the first commit with the last. The estimates made for each keep are too high, because luck helped to select
 * those changes and to stop their sampling. These samples are new, and their number does not depend on the gain that
 * they show. If no KPI is noisy, one pair is enough.
 */
export async function compareEnds(declared: Rules, ratchet: Ratchet, sampler: Sampler): Promise<Comparison> {
  const rules = withParts(declared, ratchet);
  const samples: Samples = { before: [], after: [] };
  const missing = () => missingFrom(rules, [...samples.before, ...samples.after]);
  const sampleUpTo = async (pairs: number) => {
    const quota = { before: pairs, after: pairs };
    while (!isMet(samples, quota) && missing().length === 0) await sampleNext(samples, sampler, quota);
  };
  await sampleUpTo(1);
  // `current` was measured on the last commit, so the new sample of that commit can be compared with it.
  const steady = noisyIn(rules, ratchet, { before: samples.after, after: [] }, ratchet.current).length === 0;
  if (!steady) await sampleUpTo(Math.min(pairLimit(rules), PAIRS_FOR_TOTAL));

  const noisy = noisyIn(rules, ratchet, samples, {});
  const deltas = rules.kpis.map((kpi) => {
    const delta = noisy.includes(kpi.name)
      ? noisyTotal(kpi, ratchet, samples)
      : exactDelta(kpi, column(samples.before, kpi)[0], column(samples.after, kpi)[0]);
    return [kpi.name, marked(kpi, delta)];
  });
  const tested = samples.before.length < PAIRS_FOR_INTERVAL ? 'weak' : 'sequential';
  return {
    deltas: Object.fromEntries(deltas),
    method: noisy.length > 0 ? tested : 'exact',
    samples,
    missing: missing(),
    noisy,
  };
}

function noisyTotal(kpi: KpiRule, ratchet: Ratchet, samples: Samples): KpiDelta {
  const gains = pairedGains(kpi, samples);
  const { value, low, high } = estimate(gains);
  const spread = read(ratchet.spread, kpi) ?? disagreement(kpi, samples, undefined);
  const clear = (low > 0 || high < 0) && (gains.length >= PAIRS_FOR_INTERVAL || Math.abs(value) > spread);
  if (!clear) return noisyDelta(kpi, samples, undefined, 'unchanged');
  return noisyDelta(kpi, samples, undefined, value > 0 ? 'improved' : 'regressed');
}
