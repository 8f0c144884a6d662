import { difference } from './arithmetic.js';
import { disagreement } from './observed.js';
import type { Ratchet, Sampler, Samples, Values } from './records.js';
import type { Rules } from './rules.js';
import { deciding, names, read } from './rules.js';

/** How many samples of each side must agree. */
export interface Quota {
  before: number;
  after: number;
}

/** A rounded timing can repeat many times and then jump a step, so it is trusted only after this many repeats. */
const TRUSTED_WITH_SMALL_MOVES = 30;
const SMALL_MOVE_STEPS = 3;

/** The samples that confirm a move in a KPI that has not varied: two, or more for a few rounding steps. */
export function quotaFor(agreed: number, from: number, to: number, maxPairs: number): Quota {
  if (!isSmallMove(from, to)) return { before: 0, after: 2 };
  return agreed < TRUSTED_WITH_SMALL_MOVES && maxPairs >= 3 ? { before: 2, after: 3 } : { before: 1, after: 2 };
}

/** Whether both values lie on a grid on which they are only a few steps apart, as 12 and 11 do, or 0.3 and 0.25. */
function isSmallMove(from: number, to: number): boolean {
  const distance = Math.abs(difference(from, to));
  for (let steps = 1; steps <= SMALL_MOVE_STEPS; steps++) {
    const position = (from / distance) * steps;
    if (Math.abs(position - Math.round(position)) < 1e-6) return true;
  }
  return false;
}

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
