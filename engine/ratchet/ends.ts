// Compares two commits afresh. The estimates made for each keep are too high, because luck helped to select those
// changes and to stop their sampling.

import { Allowance } from './allowance.js';
import { betOn } from './betting.js';
import { exactDelta, marked, noisyDelta } from './deltas.js';
import { disagreement, observe } from './observed.js';
import { pairedGains } from './pairs.js';
import { withParts } from './parts.js';
import type { Comparison, KpiDelta, Ratchet, Sampler, Samples } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { column, read } from './rules.js';
import { isMet, missingFrom, noisyIn, sampleNext } from './sampling.js';
import { estimate } from './statistics.js';

const FEWEST_FOR_TOTAL = 20;
/** With fewer, not even the range of the differences is a 95% interval. */
const PAIRS_FOR_INTERVAL = 6;
/** The odds that settle a gain which was named beforehand, either way. */
const SETTLED = 200;

/** As many pairs as the hardest keep took, so that the total can show what the keeps did. */
export const pairsForTotal = (ratchet: Ratchet): number => Math.max(FEWEST_FOR_TOTAL, ratchet.mostPairs ?? 0);

/** For a total. The number of samples does not depend on the gain that they show. */
export function compareEnds(rules: Rules, ratchet: Ratchet, sampler: Sampler): Promise<Comparison> {
  return compareUntil(rules, ratchet, sampler, ({ before }) => before.length >= pairsForTotal(ratchet));
}

/**
 * For gains that were claimed. It has the time of a decision and never gives up, so it stops early only when each KPI
 * is shown to have gained, or to have gained less than its epsilon.
 */
export function repeatGains(rules: Rules, ratchet: Ratchet, sampler: Sampler): Promise<Comparison> {
  return compareUntil(rules, ratchet, sampler, (samples) =>
    rules.kpis.every((kpi) => {
      const { gains, epsilon } = observe(kpi, { ...ratchet, current: {} }, samples);
      return [gains, gains.map((gain) => epsilon - gain)].some((each) => betOn(each).odds >= SETTLED);
    }),
  );
}

/** If no KPI is noisy, one pair is enough. */
async function compareUntil(
  declared: Rules,
  ratchet: Ratchet,
  untimed: Sampler,
  isEnough: (samples: Samples) => boolean,
): Promise<Comparison> {
  const rules = withParts(declared, ratchet);
  const allowance = new Allowance(rules, untimed.now);
  const sampler = allowance.timed(untimed);
  const samples: Samples = { before: [], after: [] };
  const missing = () => missingFrom(rules, [...samples.before, ...samples.after]);
  const samplePair = async () => {
    const quota = { before: samples.before.length + 1, after: samples.before.length + 1 };
    while (!isMet(samples, quota) && missing().length === 0) await sampleNext(samples, sampler, quota);
  };
  await samplePair();
  // `current` was measured on the last commit, so the new sample of that commit can be compared with it.
  const steady = noisyIn(rules, ratchet, { before: samples.after, after: [] }, ratchet.current).length === 0;
  while (!steady && missing().length === 0 && samples.before.length < allowance.pairs && !isEnough(samples))
    await samplePair();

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
