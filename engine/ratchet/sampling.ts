import type { Quota } from './confirmation.js';
import { deciding, names, read } from './kpis.js';
import { disagreement } from './observed.js';
import type { Ratchet, Sampler, Samples, Values } from './records.js';
import type { Rules } from './rules.js';

/**
 * Takes one more sample towards a quota. Pairs alternate their order (new old, old new, new old), so that neither a
 * trend nor the warm cache of going second favours a side.
 */
export async function sampleNext(samples: Samples, sampler: Sampler, quota: Quota): Promise<void> {
  const { before, after } = samples;
  const oldIsDue = before.length === after.length ? before.length % 2 === 1 : before.length < after.length;
  const takeOld = before.length < quota.before && (oldIsDue || after.length >= quota.after);
  if (takeOld) before.push(await sampler.before());
  else after.push(await sampler.after());
}

export function isMet(samples: Samples, quota: Quota): boolean {
  return samples.before.length >= quota.before && samples.after.length >= quota.after;
}

export function missingFrom(rules: Rules, samples: readonly Values[]): string[] {
  return names(deciding(rules).filter((kpi) => samples.some((sample) => read(sample, kpi) === undefined)));
}

/** The KPIs known to vary, or seen to now. `known` holds earlier readings of the old code. */
export function noisyIn(rules: Rules, ratchet: Ratchet, samples: Samples, known: Values): string[] {
  return names(
    rules.kpis.filter((kpi) => ratchet.noisy.includes(kpi.name) || disagreement(kpi, samples, read(known, kpi)) > 0),
  );
}
