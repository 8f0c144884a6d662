// History's wording. The dashboard's browser code shares it, so nothing here may need Node.
import { formatNumber, gainInterval } from '../../ratchet/format.js';
import { plural } from '../../system/plural.js';
import type {
  Cost,
  Delta,
  Gain,
  IterationRow,
  Keep,
  KpiResult,
  ProfileView,
  ProjectRow,
  Returns,
  RunRow,
  RunView,
  Waiting,
} from './views.js';

export { formatNumber, plural };

/** The eight phases of an iteration. */
export const PHASES = ['measure', 'analyze', 'hypothesize', 'propose', 'apply', 'verify', 'decide', 'log'];

const PARTS_OF_PHASES: Record<string, string> = {
  retry: 'propose',
  approve: 'propose',
  choose: 'verify',
  repair: 'verify',
  prune: 'verify',
  review_change: 'verify',
};

/** The place among PHASES of the phase that a step belongs to; -1 before the first iteration and after the last. */
export const phaseIndex = (step: string): number => PHASES.indexOf(PARTS_OF_PHASES[step] ?? step);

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

export const NEEDS: Record<Waiting['state'], string> = {
  asking: 'waits for a person',
  failed: 'failed',
  interrupted: 'was interrupted',
  flagged: 'was flagged',
  paused: 'is paused',
  blocked: 'cannot be merged',
  ready: 'waits for a merge',
};

const DECISIONS: Record<IterationRow['decision'], string> = {
  keep: 'kept',
  revert: 'reverted',
  escalate: 'waits for a person',
  open: 'not decided',
  unknown: 'unknown',
};

export const decisionOf = ({ decision, held }: IterationRow): string => (held ? 'held' : DECISIONS[decision]);

/** How a run or a profile of another project is named. */
export const refOf = (place: string, name: string): string => (place ? `${place}:${name}` : name);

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

/** Its interval holds both a gain and a loss. */
export const isUnclear = ({ interval }: Partial<Pick<KpiResult, 'interval'>>): boolean =>
  Boolean(interval && interval[0] <= 0 && interval[1] >= 0);

export const about = (noisy: boolean, figure: string): string => (noisy ? `about ${figure}` : figure);

/** A gain from zero has no percentage. */
export function gain(
  kpi: Pick<KpiResult, 'gain_percent' | 'baseline' | 'current' | 'noisy'> & Partial<KpiResult>,
): string {
  const { gain_percent, baseline, current, noisy } = kpi;
  if (gain_percent !== 0 && isUnclear(kpi)) return 'no clear change';
  return about(noisy && gain_percent !== 0, gain_percent === null ? move(baseline, current) : percent(gain_percent));
}

export const record = (best: Gain): string => gain({ ...best, gain_percent: best.percent });

/** For beside a change in the KPI's own unit. */
export const spread = (bounds: readonly number[]): string => `95% interval ${bounds.map(signed).join(' to ')}`;

/** For beside a gain in percent. */
export function gainSpread({ direction, baseline, current, interval, noisy }: KpiResult): string {
  if (!interval || baseline === null || current === null) return noisy ? 'noisy' : '';
  return direction ? gainInterval({ direction }, baseline, current, interval) : spread(interval);
}

export function verdictOn({ direction, delta, interval }: Delta): string | null {
  return direction === 'unchanged' && delta ? (interval ? 'may be noise' : 'does not count') : direction;
}

export function dollars({ cost_usd: usd, cost_known }: Cost): string {
  if (usd === null || (usd === 0 && !cost_known)) return 'n/a';
  return `${cost_known ? '' : 'at least '}$${usd.toFixed(usd > 0 && usd < 0.1 ? 4 : 2)}`;
}

export function costOf({ run, usage }: RunView): string {
  const calls = usage?.model_calls
    ? ` (model calls: ${usage.model_calls}; ${usage.input_tokens} tokens in, ${usage.output_tokens} out)`
    : '';
  if (run.cost_usd !== null) return `${dollars(run)}${calls}`;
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

export function mergeOf({
  merge,
  contained_in,
  iterations_kept: kept,
  iterations_taken: taken,
  discarded_at,
}: RunRow): string {
  if (merge !== 'merged' && taken > 0) return `${taken} of ${kept} taken`;
  if (merge === 'contained') return `in ${contained_in}`;
  return merge === 'waiting' ? 'not merged' : spaced(merge ?? (discarded_at ? 'discarded' : ''));
}

export function standingOf({ in_need, ready, running }: Pick<ProjectRow, 'in_need' | 'ready' | 'running'>): string {
  const parts = [
    in_need && `${in_need} ${in_need === 1 ? 'needs' : 'need'} you`,
    ready && `${ready} to merge`,
    running && `${running} running`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function behaviourOf({ behaviour }: Keep): string {
  if (!behaviour) return 'Old and new behaviour were not compared.';
  const { verdict, calls, unrun_lines: unrun } = behaviour;
  const agreed = `${plural(calls, 'call')} agreed between old and new code`;
  return verdict === 'same' && unrun.length === 0 ? `${agreed}, and every changed line ran.` : `${agreed}.`;
}

/** A keep's doubts name only the first few of these lines. */
export function unrunOf({ behaviour, doubts }: Keep): string {
  const lines = behaviour?.unrun_lines ?? [];
  const isNamed = lines.every((line) => doubts.some((doubt) => doubt.includes(line)));
  return isNamed ? '' : `Nothing ran: ${lines.join(', ')}`;
}

export const KEEPS_HEADING = 'Kept changes, the most doubtful first';

export const marksOf = ({ iterations = [], taken }: Keep): string[] => [
  ...(iterations.length > 1 ? [`made of iterations ${iterations.join(', ')}`] : []),
  ...(taken ? ['taken'] : []),
];

/** What people said, where the decision's reasoning does not tell. */
export const answersOf = ({ answers, reasoning }: IterationRow): string[] =>
  answers
    .filter(({ note }) => note && !reasoning.includes(note))
    .map(({ approved, about: what, candidate, note }) => {
      const change = what === 'tradeoff' ? 'the trade-off' : candidate ? `candidate ${candidate}` : 'it';
      return `A person ${approved ? 'approved' : 'rejected'} ${change}: ${note}`;
    });

/** The keep that most needs a person's eye, if any does. */
export function gravestDoubt({ keeps }: RunRow): string {
  const first = keeps.find(({ doubts, taken }) => doubts.length > 0 && !taken);
  if (!first) return '';
  return `Read iteration ${first.iteration} first: ${first.doubts.slice(0, 2).join(' ')}`;
}

/** The deciding KPI that gained most. */
export function headline({ kpis }: Pick<RunRow, 'kpis'>): KpiResult | undefined {
  const deciding = kpis.filter(({ observational }) => !observational);
  const gain = (kpi: KpiResult) =>
    isUnclear(kpi) ? 0 : (kpi.gain_percent ?? (kpi.baseline === kpi.current ? 0 : Number.MIN_VALUE));
  return deciding.toSorted((a, b) => gain(b) - gain(a))[0];
}

/** The headline, and each other KPI that got worse. */
export function gainAndLosses(run: Pick<RunRow, 'kpis'>): KpiResult[] {
  const lead = headline(run);
  const losses = run.kpis.filter((kpi) => kpi !== lead && (kpi.gain_percent ?? 0) < 0 && !isUnclear(kpi));
  return lead ? [lead, ...losses] : [];
}

export function reviewsOf({ reviews }: ProfileView): string {
  const counts = Object.entries(reviews).filter(([, count]) => count > 0);
  return counts.map(([verdict, count]) => `${count} ${verdict}`).join(', ') || 'none yet';
}
