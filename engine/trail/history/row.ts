import { holderOf } from '../../system/lock.js';
import { kaizenHome } from '../../system/package.js';
import { type Fields, fields, instant, interval, list, number, text, texts, verdict } from './loose.js';
import type { Keep, KpiResult, RunRow } from './views.js';

export type Place = Pick<RunRow, 'run_id' | 'profile' | 'level' | 'project' | 'trail'>;

/** Between two calls of a connected model no process owns the run. */
const THINKING_MS = 15 * 60_000;
/** Agents whose bill kaizen never sees. */
const UNMETERED = ['command', 'mcp'];

const commit = (value: unknown): string | null => (/^[0-9a-f]{7,64}$/.test(text(value) ?? '') ? text(value) : null);

function kpisOf(summary: Fields): KpiResult[] {
  const [baseline, current, stated] = [fields(summary.baseline), fields(summary.current), fields(summary.improvement)];
  const known = new Map(list(summary.kpis).map((kpi) => [text(fields(kpi).name) ?? '', fields(kpi)]));
  const names = new Set([...known.keys(), ...Object.keys(baseline), ...Object.keys(current), ...Object.keys(stated)]);
  if (names.size === 0 && number(summary.improvement) !== null) names.add('improvement');
  return [...names].flatMap((name, index) => {
    const { direction, unit, observational, interval: bounds, drift, noisy } = known.get(name) ?? {};
    const [before, now] = [number(baseline[name]), number(current[name])];
    const kpi: KpiResult = {
      name,
      direction: direction === 'minimize' || direction === 'maximize' ? direction : null,
      unit: text(unit) ?? '',
      observational: observational === true,
      baseline: before,
      // With nothing kept, the code is the same, and so two estimates differ only by noise.
      current: noisy && summary.iterations_kept === 0 ? before : now,
      gain_percent: number(stated[name]) ?? (index === 0 ? number(summary.improvement) : null),
      interval: interval(bounds),
      noisy: noisy === true || interval(bounds) !== null,
      drift: number(drift) ?? undefined,
    };
    return (kpi.baseline ?? kpi.current ?? kpi.gain_percent) === null ? [] : kpi;
  });
}

/** A counter-example holds recorded values, which may be secrets, so it is never read. */
function keepOf({
  iteration,
  iterations,
  title,
  commit: id,
  behaviour,
  doubts,
  review_priority,
  flagged,
}: Fields): Keep {
  const { verdict: found, calls, unrun_lines, reason } = fields(behaviour);
  return {
    iteration: number(iteration) ?? 0,
    iterations: iterations ? list(iterations).flatMap((each) => number(each) ?? []) : undefined,
    title: text(title) ?? '',
    commit: commit(id),
    behaviour: found
      ? { verdict: String(found), calls: number(calls) ?? 0, unrun_lines: texts(unrun_lines), reason: text(reason) }
      : undefined,
    doubts: texts(doubts),
    review_priority: number(review_priority) ?? 0,
    flagged: flagged === true,
    taken: false,
  };
}

const unrunIn = ({ behaviour }: Keep): number => behaviour?.unrun_lines.length ?? 0;

const byDoubt = (a: Keep, b: Keep): number => b.review_priority - a.review_priority || unrunIn(b) - unrunIn(a);

function statusOf(summary: Fields, trail: string): RunRow['status'] {
  const { status, convergence_reason: reason, agent, updated_at } = summary;
  if (status === 'done' || status === 'failed' || status === 'paused') return status;
  if (status !== 'running') return reason === 'error' ? 'failed' : text(reason) ? 'done' : 'unfinished';
  const isThinking = agent === 'mcp' && Date.now() - Date.parse(text(updated_at) ?? '') < THINKING_MS;
  return isThinking || holderOf(`${trail}/lock`) ? 'running' : 'interrupted';
}

function waitingFor(value: unknown): RunRow['waiting_for'] {
  const { task_id, kind, title } = fields(value);
  return text(task_id) ? { task_id: String(task_id), kind: text(kind) ?? '', title: text(title) ?? '' } : null;
}

const isValues = (value: unknown): boolean => fields(value) === value;

/** Ours must have what history rests on. Of the original plugin's, any part will do. */
export function isSummary(summary: Fields | undefined): summary is Fields {
  if (!summary) return false;
  const { format_version, status, baseline, current, iterations_completed, improvement } = summary;
  const parts = [isValues(baseline), isValues(current), number(iterations_completed) !== null];
  if (format_version !== undefined) return parts.every(Boolean) && text(status) !== null;
  return parts.some(Boolean) || isValues(improvement) || number(improvement) !== null;
}

/** A summary, ours or the original plugin's, with every field in its place. */
export function rowOf(summary: Fields, place: Place): RunRow {
  const started_at = instant(summary.started_at) ?? instant(place.run_id.slice(0, 10)) ?? new Date(0).toISOString();
  const [kept, agent] = [number(summary.iterations_kept) ?? 0, text(summary.agent)];
  const cost = number(summary.cost_usd);
  const isUnseen = !cost && (UNMETERED.includes(agent ?? '') || summary.cost_known === false);
  return {
    run_id: place.run_id,
    ref: place.run_id,
    place: '',
    profile: text(summary.profile) ?? place.profile,
    level: place.level,
    project: (place.level === 'user' && text(summary.project)) || place.project,
    trail: place.trail,
    mirrored: place.project.startsWith(`${kaizenHome()}/fleet/`),
    original: summary.format_version === undefined,
    status: statusOf(summary, place.trail),
    started_at,
    updated_at: instant(summary.updated_at) ?? started_at,
    iterations_completed: number(summary.iterations_completed) ?? kept + (number(summary.iterations_reverted) ?? 0),
    iterations_kept: kept,
    iterations_taken: 0,
    kpis: kpisOf(summary),
    keeps: list(summary.kept)
      .map((each) => keepOf(fields(each)))
      .sort(byDoubt),
    convergence_reason: text(summary.convergence_reason),
    adversarial_review: verdict(summary.adversarial_review),
    cost_usd: isUnseen ? null : cost,
    cost_known: !isUnseen && cost !== null && summary.cost_known !== false,
    agent,
    measurer_hash: text(summary.measurer_hash),
    branch: text(summary.branch),
    base_commit: commit(summary.base_commit),
    head_commit: commit(summary.head_commit),
    merged_at: instant(summary.merged_at),
    discarded_at: instant(summary.discarded_at),
    merge: null,
    contained_in: null,
    obstacle: null,
    waiting_for: waitingFor(summary.waiting_for),
    error: text(fields(summary.error).message),
    fix: text(fields(summary.error).fix),
  };
}
