import { type Values, withParts } from '../../ratchet/index.js';
import { FORMAT_VERSION, type Summary } from '../../trail/records.js';
import { branchOf, headOf, type RunState, rulesOf } from '../state.js';

/** Positive is better, whichever way the KPI points. A gain too small for one decimal gets as many as it needs. */
export function improvement(kpi: { direction: string }, before: number, after: number): string {
  const gain = kpi.direction === 'minimize' ? before - after : after - before;
  if (gain === 0) return '+0.0%';
  if (before === 0) return 'n/a';
  const percent = (100 * gain) / Math.abs(before);
  const decimals = Math.min(12, Math.max(1, -Math.floor(Math.log10(Math.abs(percent)))));
  return `${percent > 0 ? '+' : ''}${percent.toFixed(decimals)}%`;
}

/** The profile's KPIs, and each benchmark that one of them sums up. */
const kpisOf = ({ profile, standing }: RunState) =>
  withParts(rulesOf(profile), standing).kpis.map((kpi) => ({
    ...kpi,
    unit: profile.kpis.find(({ name }) => name === (kpi.partOf ?? kpi.name))?.unit ?? '',
  }));

export function totals(state: RunState) {
  const { baseline: first, standing, total } = state;
  const baseline: Values = { ...first?.snapshot.kpis };
  const current: Values = { ...standing.current };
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

function driftOf({ settings, standing, baseline, kept }: RunState, name: string): number | undefined {
  const [first, now] = [baseline?.snapshot.kpis[name], standing.current[name]];
  if (settings.origin || standing.noisy.includes(name) || first === undefined || now === undefined) return undefined;
  const drift = kept.reduce((left, { deltas }) => left - (deltas[name]?.delta ?? 0), now - first);
  return Math.abs(drift) > 1e-9 * Math.max(Math.abs(first), Math.abs(now)) ? drift : undefined;
}

function statusOf({ step, stop }: RunState, isWaiting: boolean): Summary['status'] {
  if (step !== 'ended') return isWaiting ? 'paused' : 'running';
  return stop?.error && stop.reason !== 'adversarial_flag' ? 'failed' : 'done';
}

export function summarize(state: RunState, trail: string, project: string): Summary {
  const { settings, profile, kept, spent, standing } = state;
  const waiting = state.tasks.find(({ role }) => role === 'person');
  const hasBranch = settings.origin && (kept.length > 0 || state.step !== 'ended');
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
    cost_usd: Number(spent.usd.toFixed(6)),
    cost_known: spent.known,
    tokens: { input: spent.input, output: spent.output },
    model_calls: spent.calls,
    active_seconds: Math.round(state.activeMs / 1000),
    agent: state.agent.name,
    measurer_hash: state.measurer?.hash ?? null,
    kpis: kpisOf(state).map(({ name, direction, unit, observational }) => {
      const interval = state.total?.deltas[name]?.interval;
      const drift = observational ? undefined : driftOf(state, name);
      return { name, direction, unit, observational, noisy: standing.noisy.includes(name), interval, drift };
    }),
    kept: kept.map(({ iteration, title, commit, commit_skipped }) => ({
      iteration,
      title,
      commit: commit ?? null,
      commit_skipped,
    })),
    waiting_for: waiting ? { task_id: waiting.id, kind: waiting.kind, title: waiting.title } : null,
    warnings: state.warnings,
    error: state.stop?.error ?? null,
    trail,
    project,
  };
}
