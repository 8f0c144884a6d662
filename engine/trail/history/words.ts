// History's wording. The dashboard's browser code shares it, so nothing here may need Node.
import { formatNumber } from '../../ratchet/format.js';
import type { Gain, IterationRow, KpiResult, ProfileView, Returns, RunRow, RunView, Waiting } from './views.js';

export { formatNumber };

/** The eight phases of an iteration. */
export const PHASES = ['measure', 'analyze', 'hypothesize', 'propose', 'apply', 'verify', 'decide', 'log'];

/** The place among PHASES of the phase that a step belongs to; -1 before the first iteration and after the last. */
export const phaseIndex = (step: string): number =>
  PHASES.indexOf({ approve: 'propose', choose: 'verify', repair: 'verify' }[step] ?? step);

const STOPS = new Map([
  ['patience_exceeded', 'out of patience'],
  ['budget_exhausted', 'budget used up'],
  ['user_stopped', 'stopped'],
  ['adversarial_flag', 'tampered with'],
  ['target_reached', 'target reached'],
  ['time_limit', 'out of time'],
  ['cost_limit', 'cost limit reached'],
  ['error', 'failed'],
]);

export const RETURNS: Record<Returns, string> = {
  accelerating: 'the last three gains grew',
  steady: 'the last three gains neither grew nor shrank in a row',
  diminishing: 'the last three gains shrank',
};

export const NEEDS: Record<Waiting['needs'], string> = {
  person: 'waits for a person',
  merge: 'waits for a merge',
  resume: 'was interrupted',
};

export const DECISIONS: Record<IterationRow['decision'], string> = {
  keep: 'kept',
  revert: 'reverted',
  escalate: 'waits for a person',
  open: 'not decided',
  unknown: 'unknown',
};

export const spaced = (code: string): string => code.replaceAll('_', ' ');

/** A gain too small for one decimal gets as many as it needs. */
export function percent(value: number | null): string {
  if (value === null) return 'n/a';
  const decimals = value === 0 ? 1 : Math.min(8, Math.max(1, -Math.floor(Math.log10(Math.abs(value)))));
  return `${value >= 0 ? '+' : ''}${value.toFixed(decimals)}%`;
}

export const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatNumber(value)}`;

export function move(before: number | null, after: number | null): string {
  const shown = (value: number | null, other: number | null) =>
    value === null ? '?' : formatNumber(value, other ?? undefined);
  return `${shown(before, after)} → ${shown(after, before)}`;
}

/** A gain from zero has no percentage. */
export const gain = ({
  gain_percent,
  baseline,
  current,
}: Pick<KpiResult, 'gain_percent' | 'baseline' | 'current'>): string =>
  gain_percent === null ? move(baseline, current) : percent(gain_percent);

export const record = (best: Gain): string => gain({ ...best, gain_percent: best.percent });

export const spread = (bounds: readonly number[]): string => `95% interval ${bounds.map(signed).join(' to ')}`;

export const dollars = (usd: number | null): string =>
  usd === null ? 'n/a' : `$${usd.toFixed(usd > 0 && usd < 0.1 ? 4 : 2)}`;

export function costOf({ run, usage }: RunView): string {
  const calls = usage?.model_calls
    ? ` (model calls: ${usage.model_calls}; ${usage.input_tokens} tokens in, ${usage.output_tokens} out)`
    : '';
  if (run.cost_usd !== null) return `${run.cost_known ? '' : 'at least '}${dollars(run.cost_usd)}${calls}`;
  return calls ? `price unknown${calls}` : usage ? "not seen: the agent's own" : 'not recorded';
}

/** In the reader's time zone. */
export function localTime(instant: string): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace('T', ' ');
}

export function outcomeOf({ status, convergence_reason: reason }: RunRow): string {
  return status === 'done' && reason ? (STOPS.get(reason) ?? spaced(reason)) : status;
}

export function mergeOf({ merge, contained_in }: RunRow): string {
  if (merge === 'contained') return `in ${contained_in}`;
  return merge === 'waiting' ? 'not merged' : spaced(merge ?? '');
}

/** The deciding KPI that gained most. */
export function headline({ kpis }: RunRow): KpiResult | undefined {
  const deciding = kpis.filter(({ observational }) => !observational);
  const gain = ({ gain_percent, baseline, current }: KpiResult) =>
    gain_percent ?? (baseline === current ? 0 : Number.MIN_VALUE);
  return deciding.toSorted((a, b) => gain(b) - gain(a))[0];
}

/** The headline, and each other KPI that got worse. */
export function gainAndLosses(run: RunRow): KpiResult[] {
  const lead = headline(run);
  const losses = run.kpis.filter((kpi) => kpi !== lead && (kpi.gain_percent ?? 0) < 0);
  return lead ? [lead, ...losses] : [];
}

export function reviewsOf({ reviews }: ProfileView): string {
  const counts = Object.entries(reviews).filter(([, count]) => count > 0);
  return counts.map(([verdict, count]) => `${count} ${verdict}`).join(', ') || 'none yet';
}
