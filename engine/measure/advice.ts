// Tells the user, before any iteration is paid for, how small a gain this benchmark can show.

import { availableParallelism, loadavg } from 'node:os';
import type { Profile } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { formatNumber } from '../ratchet/index.js';
import { plural } from '../system/text.js';

/** Most optimisations are worth more than this, so a benchmark that shows it needs no advice. */
const SHARP = 0.02;
/** With more pairs than this, the noise sets the limit, and more time would not help. */
const PLENTY_OF_PAIRS = 250;

function remedies({ measurement, kpis }: Profile, pairs: number): string[] {
  const limit = measurement.max_pairs === undefined ? '--decision-seconds' : 'measurement.max_pairs';
  const [load = 0, cores] = [loadavg()[0], availableParallelism()];
  const isCounted = kpis.some(({ name }) => name === 'cpu_seconds' || name === 'instructions');
  return [
    load > cores && `stop other work (the load is ${load.toFixed(1)} on ${plural(cores, 'core')})`,
    pairs < PLENTY_OF_PAIRS ? `raise ${limit}` : 'give the benchmark more work in each run',
    !isCounted && 'for speed, minimize cpu_seconds or instructions, which other work disturbs less',
  ].filter((remedy) => typeof remedy === 'string');
}

/** `pairs` is how many a decision can afford. */
export function describeSensitivity(profile: Profile, smallestGains: Values, pairs: number): string[] {
  const found = Object.entries(smallestGains);
  if (found.length === 0) return [];
  const gains = found.map(([name, share]) => `${formatNumber(100 * share)}% of ${name}`).join(' and ');
  const notes = [
    `The smallest gain that can be shown is roughly ${gains}, with up to ${plural(pairs, 'pair')} of samples a decision.`,
  ];
  const isBlunt = found.some(([name, share]) => {
    const { kind, amount = 0 } = profile.kpis.find((kpi) => kpi.name === name)?.epsilon ?? {};
    return share > Math.max(SHARP, kind === 'share' ? amount : 0);
  });
  return isBlunt ? [...notes, `To see smaller ones: ${remedies(profile, pairs).join('; or ')}.`] : notes;
}
