// What a run has achieved and checked so far.

import { rulesOf } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { improvement, provenFactor, withParts } from '../ratchet/index.js';
import { plural } from '../system/text.js';
import { LARGE_GAIN } from './doubts.js';
import { reasonIs } from './reasons.js';
import type { RunState } from './state.js';

/** The profile's KPIs, and each benchmark that one of them sums up. */
export const kpisOf = ({ profile, ratchet }: RunState) =>
  withParts(rulesOf(profile), ratchet).kpis.map((kpi) => ({
    ...kpi,
    unit: profile.kpis.find(({ name }) => name === (kpi.partOf ?? kpi.name))?.unit ?? '',
  }));

export function totals(state: RunState) {
  const { baseline: first, ratchet, total } = state;
  const baseline: Values = { ...first?.snapshot.kpis };
  const current: Values = { ...ratchet.current };
  // Noisy values from different times cannot be compared. Runs of release 0.1.0, which lack `mostPairs`, recorded them so.
  for (const name of ratchet.mostPairs ? ratchet.noisy : []) {
    const start = baseline[name];
    if (start) current[name] = start * provenFactor(state.kept.map(({ deltas }) => deltas[name]));
  }
  for (const [name, { before, after }] of Object.entries(total?.deltas ?? {})) {
    if (before === null || after === null || !total?.noisy.includes(name)) continue;
    baseline[name] = before;
    current[name] = after;
  }
  const gains = kpisOf(state).flatMap((kpi) => {
    const [before, after] = [baseline[kpi.name], current[kpi.name]];
    return before === undefined || after === undefined ? [] : [[kpi.name, improvement(kpi, before, after)] as const];
  });
  return { baseline, current, improvement: Object.fromEntries(gains) };
}

/** What the engine itself checked and noticed, for the reviewer and for the person who merges. */
export function engineChecks(state: RunState): string[] {
  const { prepared, kept, profile, measurer, reasons, ratchet, stop } = state;
  const guards = prepared.guards.map(({ name }) => name).join(', ');
  const refusals = Object.entries(reasons).filter(([reason]) => !reasonIs('ordinary', reason));
  const weak = kept.filter(({ method }) => method === 'weak');
  const largeGains = Object.entries(totals(state).improvement).filter(
    ([, gain]) => Number.parseFloat(gain) > LARGE_GAIN,
  );
  const lines = [
    stop?.reason === 'adversarial_flag'
      ? `Pins: ${stop.error?.message}.`
      : `Pins: the profile and the measurer (${measurer?.hash ?? 'none'}) were checked by hash around each trial.`,
    `Bounds: ${plural(kept.length, 'kept change')} passed the checks of scope, immutable files, measuring scripts, suppressions and skipped tests.`,
    guards ? `Guards: each kept change passed ${guards}.` : 'Guards: there were none, so nothing checked behaviour.',
    profile.behaviour &&
      `Behaviour: old and new code agreed in ${kept.filter(({ behaviour }) => behaviour?.verdict === 'same').length} of ${plural(kept.length, 'kept change')}.`,
    profile.holdout ? 'Holdout: no kept change was shown to regress on it.' : 'Holdout: there was none.',
    ratchet.noisy.length > 0
      ? `Noise: ${ratchet.noisy.join(', ')} varied, and old and new code were sampled in turn.`
      : 'Noise: none was seen.',
    weak.length > 0 &&
      `Weak decisions, on too few samples for a test: iteration ${weak.map(({ iteration }) => iteration).join(', ')}.`,
    refusals.length > 0 &&
      `Refused or failed: ${refusals.map(([reason, count]) => `${reason} (${count})`).join(', ')}.`,
    ...largeGains.map(([name, gain]) => `${name} gained ${gain}. A gain above ${LARGE_GAIN}% deserves a closer look.`),
  ];
  return lines.filter((line) => typeof line === 'string');
}
