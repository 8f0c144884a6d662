import type { Behaviour } from '../../behaviour/verdict.js';
import { doubtsAfterReview, priorityOf } from '../../loop/doubts.js';
import { branchOf } from '../../loop/settings.js';
import type { KeptChange, RunState } from '../../loop/state.js';
import { hasEnded, headOf } from '../../loop/state.js';
import { kpisOf, totals } from '../../loop/totals.js';
import { BENCHMARK_FOLDER, benchmarkOf, fileNameOf } from '../../measure/config.js';
import { FORMAT_VERSION } from '../../system/package.js';
import type { Places } from '../places.js';
import type { Summary } from '../records.js';

function driftOf({ settings, ratchet, baseline, kept }: RunState, name: string): number | undefined {
  const [first, now] = [baseline?.snapshot.kpis[name], ratchet.current[name]];
  if (settings.origin || ratchet.noisy.includes(name) || first === undefined || now === undefined) return undefined;
  const drift = kept.reduce((left, { deltas }) => left - (deltas[name]?.delta ?? 0), now - first);
  return Math.abs(drift) > 1e-9 * Math.max(Math.abs(first), Math.abs(now)) ? drift : undefined;
}

function statusOf(state: RunState, isWaiting: boolean): Summary['status'] {
  const { stop } = state;
  if (!hasEnded(state)) return isWaiting || state.isPaused ? 'paused' : 'running';
  return stop?.error && stop.reason !== 'adversarial_flag' ? 'failed' : 'done';
}

function keptSummary(state: RunState, change: KeptChange): Summary['kept'][number] {
  const { iteration, title, commit = null, commit_skipped, iterations, behaviour } = change;
  const doubts = doubtsAfterReview(state, change);
  return {
    iteration,
    title,
    commit,
    commit_skipped,
    iterations,
    behaviour: behaviour && withoutExample(behaviour),
    doubts: doubts.map(({ text }) => text),
    review_priority: priorityOf(doubts),
    flagged: doubts.some(({ code }) => code === 'flagged') || undefined,
  };
}

const withoutExample = ({ example: _, ...rest }: Behaviour) => rest;

export function summarize(state: RunState, { folder: trail, project }: Places): Summary {
  const { settings, profile, kept, spent, ratchet } = state;
  const waiting = state.tasks.find(({ role }) => role === 'person');
  const hasBranch = settings.origin && (kept.length > 0 || !hasEnded(state));
  const { path } = benchmarkOf(state.measurer)?.workload ?? {};
  return {
    format_version: FORMAT_VERSION,
    profile: profile.name,
    run_id: settings.run_id,
    status: statusOf(state, Boolean(waiting)),
    started_at: state.startedAt,
    updated_at: state.updatedAt,
    iterations_completed: state.completed,
    iterations_kept: kept.length,
    iterations_reverted: state.completed - kept.length,
    ...totals(state),
    patience_counter: state.patience,
    convergence_reason: state.stop?.reason ?? null,
    adversarial_review: state.review?.verdict ?? null,
    findings: state.review?.findings ?? [],
    branch: hasBranch ? branchOf(settings) : null,
    base_commit: settings.origin?.commit ?? null,
    head_commit: headOf(state) || null,
    merged_at: state.mergedAt ?? null,
    discarded_at: state.discardedAt,
    cost_usd: Number(spent.usd.toFixed(6)),
    cost_known: spent.known,
    tokens: { input: spent.input, output: spent.output },
    model_calls: spent.calls,
    active_seconds: Math.round(state.activeMs / 1000),
    agent: state.agent.name,
    measurer_hash: state.measurer?.hash ?? null,
    ...(path && { workload: { file: `${BENCHMARK_FOLDER}/${fileNameOf('workload', path)}`, path } }),
    kpis: kpisOf(state).map(({ name, direction, unit, observational }) => {
      const interval = state.total?.deltas[name]?.interval;
      const drift = observational ? undefined : driftOf(state, name);
      return { name, direction, unit, observational, noisy: ratchet.noisy.includes(name), interval, drift };
    }),
    kept: kept.map((change) => keptSummary(state, change)),
    waiting_for: waiting ? { task_id: waiting.id, kind: waiting.kind, title: waiting.title } : null,
    warnings: state.warnings,
    error: state.stop?.error ?? null,
    trail,
    project,
  };
}
