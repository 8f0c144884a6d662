import { plural } from '../../system/text.js';
import type { RunState } from '../state.js';
import { totals } from '../views/summary.js';

const LARGE_GAIN = 50;
const ORDINARY = /^(improved|no_gain|regressed|tradeoff|no_proposal|rejected|interrupted|agent_failed)$/;

function largeGains(state: RunState): string[] {
  return Object.entries(totals(state).improvement)
    .filter(([, gain]) => Number.parseFloat(gain) > LARGE_GAIN)
    .map(([name, gain]) => `${name} gained ${gain}. A gain above ${LARGE_GAIN}% deserves a closer look.`);
}

/** What the engine itself checked and noticed, for the reviewer and for the person who merges. */
export function engineChecks(state: RunState): string[] {
  const { prepared, kept, profile, measurer, reasons, standing, stop } = state;
  const guards = prepared.guards.map(({ name }) => name).join(', ');
  const refusals = Object.entries(reasons).filter(([reason]) => !ORDINARY.test(reason));
  const weak = kept.filter(({ method }) => method === 'weak');
  const lines = [
    stop?.reason === 'adversarial_flag'
      ? `Pins: ${stop.error?.message}.`
      : `Pins: the profile and the measurer (${measurer?.hash ?? 'none'}) were checked by hash around each trial.`,
    `Bounds: ${plural(kept.length, 'kept change')} passed the checks of scope, immutable files, measuring scripts, suppressions and skipped tests.`,
    guards ? `Guards: each kept change passed ${guards}.` : 'Guards: there were none, so nothing checked behaviour.',
    profile.holdout ? 'Holdout: no kept change regressed on it.' : 'Holdout: there was none.',
    standing.noisy.length > 0
      ? `Noise: ${standing.noisy.join(', ')} varied, and old and new code were sampled in turn.`
      : 'Noise: none was seen.',
    weak.length > 0 &&
      `Weak decisions, on too few samples for a test: iteration ${weak.map(({ iteration }) => iteration).join(', ')}.`,
    refusals.length > 0 &&
      `Refused or failed: ${refusals.map(([reason, count]) => `${reason} (${count})`).join(', ')}.`,
    ...largeGains(state),
  ];
  return lines.filter((line) => typeof line === 'string');
}
