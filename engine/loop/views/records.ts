import { FORMAT_VERSION } from '../../trail/records.js';
import type { Decision, RunEvent, Snapshot, Trial } from '../events.js';
import { iterationFolder, iterationOf, proposalOf, type RunState } from '../state.js';

/** The change was refused, or could not be made, before anything was measured. */
const wasRefused = (reason: string, state: RunState): boolean =>
  !/^(no_proposal|agent_failed|rejected|interrupted)$/.test(reason) &&
  (Boolean(proposalOf(iterationOf(state))?.setback) || reason === 'edited_meanwhile');

function manifest({ settings, profile, startedAt, agent }: RunState) {
  return {
    run_id: settings.run_id,
    profile: profile.name,
    profile_version: profile.version,
    started_at: startedAt,
    strategy: profile.strategy,
    autonomy: profile.autonomy,
    iteration_budget: profile.iteration_budget,
    convergence: profile.convergence,
    scope_overrides: settings.scope_overrides,
    inherited_baseline: settings.previous?.current ?? null,
    previous_run: settings.previous?.run_id ?? null,
    project: settings.project,
    scope: profile.mutation_targets.defaults,
    workspace: profile.workspace.mode,
    base_commit: settings.origin?.commit ?? null,
    base_branch: settings.origin?.branch ?? null,
    builds_on: settings.builds_on,
    schedule: settings.schedule,
    agent,
    candidates: settings.candidates,
    limits: profile.limits,
    profile_file: settings.profile_file?.file ?? null,
    profile_hash: settings.pins[settings.profile_file?.file ?? ''] ?? null,
  };
}

function baseline({ baseline: first, settings }: RunState) {
  const { kpis = {} } = first?.snapshot ?? {};
  const previous = Object.entries(settings.previous?.current ?? {}).filter(([name]) => name in kpis);
  const drift = Object.fromEntries(previous.map(([name, then]) => [name, (kpis[name] ?? then) - then]));
  const { samples, standing } = first ?? {};
  return {
    iteration: 0,
    ...first?.snapshot,
    samples,
    noisy: standing?.noisy,
    previous_run: settings.previous?.run_id ?? null,
    drift,
  };
}

function verification(iteration: number, trial: Trial, fallback: Snapshot, at: string) {
  const snapshot = trial.snapshot ?? {
    timestamp: at,
    kpis: {},
    source: fallback.source,
    execution_time_ms: 0,
    warnings: [],
  };
  const holdout =
    trial.holdout && !trial.setback?.code.startsWith('holdout')
      ? 'held'
      : trial.setback?.code.startsWith('holdout')
        ? 'failed'
        : undefined;
  return { iteration, ...snapshot, guards: trial.guards, holdout, failure: trial.setback };
}

type Ruling = Partial<Omit<Decision, 'decision'>> & { decision: string; reason: string };

function decision(state: RunState, ruling: Ruling, at: string) {
  const iteration = iterationOf(state);
  const { comparison, setback } = iteration.trial ?? {};
  const proposal = proposalOf(iteration);
  const isSampled = comparison && comparison.method !== 'exact';
  return {
    iteration: iteration.number,
    decision: ruling.decision,
    strategy: state.profile.strategy,
    kpi_deltas: comparison?.deltas ?? {},
    reasoning: ruling.reasoning,
    apply_failed: wasRefused(ruling.reason, state),
    no_proposal: ruling.reason === 'no_proposal',
    commit: ruling.commit ?? null,
    commit_skipped: ruling.commit_skipped,
    reason: ruling.reason,
    title: proposal?.title,
    files: proposal?.change.map(({ path }) => path),
    timestamp: at,
    method: comparison?.method,
    weak: comparison?.method === 'weak' || undefined,
    samples: isSampled ? comparison.samples : undefined,
    output: setback?.output || undefined,
    candidate: iteration.candidates.length > 1 ? (iteration.chosen ?? 0) + 1 : undefined,
  };
}

function ofIteration(state: RunState, event: RunEvent): Record<string, object> {
  const { number, snapshot, trial } = iterationOf(state);
  if (event.type === 'measured') return { 'measurement.json': { iteration: number, ...snapshot } };
  if (event.type === 'verified') return { 'verification.json': verification(number, event.trial, snapshot, event.at) };
  if (event.type === 'decided') return { 'decision.json': decision(state, event.decision, event.at) };
  if (event.type === 'auditioned') {
    const record = {
      ...verification(number, event.trial, snapshot, event.at),
      kpi_deltas: event.trial.comparison?.deltas,
      samples: event.trial.comparison?.samples,
    };
    return { [`candidates/${event.candidate + 1}/verification.json`]: record };
  }
  if (event.type !== 'asked' || event.task.kind !== 'judge_tradeoff' || !trial) return {};
  const reasoning = 'One KPI improved and another regressed; a person has to judge the trade-off.';
  return { 'decision.json': decision(state, { decision: 'escalate', reason: 'tradeoff', reasoning }, event.at) };
}

/** The JSON records that an event gives rise to, by path in the run's folder. A replay compares them with the disk. */
export function recordsFor(state: RunState, event: RunEvent): Record<string, object> {
  const entries: [string, object][] = [];
  if (['started', 'defined', 'agent_changed'].includes(event.type)) entries.push(['manifest.json', manifest(state)]);
  if (event.type === 'baseline') entries.push(['baseline.json', baseline(state)]);
  if (state.iteration) {
    const folder = iterationFolder(state.iteration.number);
    for (const [name, record] of Object.entries(ofIteration(state, event))) entries.push([`${folder}/${name}`, record]);
  }
  return Object.fromEntries(entries.map(([path, record]) => [path, { format_version: FORMAT_VERSION, ...record }]));
}
