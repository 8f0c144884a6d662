import { basename } from 'node:path';
import type { Decision, Evidence } from '../../loop/change.js';
import type { RunEvent } from '../../loop/events.js';
import type { Iteration, RunState } from '../../loop/state.js';
import { chosenOf, isChoosing, iterationFolder, iterationOf } from '../../loop/state.js';
import type { Snapshot } from '../../measure/snapshot.js';
import { FORMAT_VERSION } from '../../system/package.js';
import type { Places } from '../places.js';

/** The change was refused, or could not be made, before anything was measured. */
const wasRefused = (reason: string, state: RunState): boolean =>
  !/^(no_proposal|agent_failed|rejected|interrupted)$/.test(reason) &&
  (Boolean(chosenOf(iterationOf(state))?.veto) || reason === 'edited_meanwhile');

function manifest({ settings, profile, startedAt, agent }: RunState, { project, profileFile }: Places) {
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
    project,
    scope: profile.mutation_targets.defaults,
    workspace: profile.workspace.mode,
    sandbox: profile.sandbox,
    base_commit: settings.origin?.commit ?? null,
    base_branch: settings.origin?.branch ?? null,
    builds_on: settings.builds_on,
    schedule: settings.schedule,
    agent,
    candidates: settings.candidates,
    limits: profile.limits,
    profile_file: profileFile ?? null,
    profile_hash: settings.pins[basename(profileFile ?? '')] ?? null,
  };
}

function baseline({ baseline: first, settings }: RunState) {
  const { kpis = {} } = first?.snapshot ?? {};
  const previous = Object.entries(settings.previous?.current ?? {}).filter(([name]) => name in kpis);
  const drift = Object.fromEntries(previous.map(([name, then]) => [name, (kpis[name] ?? then) - then]));
  const { samples, ratchet } = first ?? {};
  return {
    iteration: 0,
    ...first?.snapshot,
    samples,
    noisy: ratchet?.noisy,
    smallest_gain: first?.sensitivity?.smallest_gain,
    previous_run: settings.previous?.run_id ?? null,
    drift,
  };
}

function verification(iteration: number, evidence: Evidence, fallback: Snapshot, at: string) {
  const snapshot = evidence.snapshot ?? {
    timestamp: at,
    kpis: {},
    source: fallback.source,
    execution_time_ms: 0,
    warnings: [],
  };
  const holdout = evidence.veto?.code.startsWith('holdout') ? 'failed' : evidence.holdout && 'held';
  return { iteration, ...snapshot, guards: evidence.guards, holdout, failure: evidence.veto };
}

type Ruling = Partial<Omit<Decision, 'decision'>> & { decision: string; reason: string };

function decision(state: RunState, ruling: Ruling, at: string) {
  const iteration = iterationOf(state);
  const { comparison, veto, behaviour, review, checks = [] } = iteration.evidence ?? {};
  const candidate = chosenOf(iteration);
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
    title: candidate?.title,
    files: candidate?.change.map(({ path }) => path),
    timestamp: at,
    method: comparison?.method,
    weak: comparison?.method === 'weak' || undefined,
    samples: isSampled ? comparison.samples : undefined,
    checks: [...(candidate?.checks ?? []), ...checks],
    held: ruling.held,
    iterations: candidate?.steps?.map((step) => step.iteration),
    retry_of: candidate?.retry_of,
    behaviour,
    review,
    doubts: ruling.doubts,
    output: veto?.output || undefined,
    candidate: iteration.candidates.length > 1 ? (iteration.chosen ?? 0) + 1 : undefined,
  };
}

function ofIteration(state: RunState, iteration: Iteration, event: RunEvent): Record<string, object> {
  const { number, snapshot, onTrial } = iteration;
  const folder = iterationFolder(number);
  if (event.type === 'measured') return { [`${folder}/measurement.json`]: { iteration: number, ...snapshot } };
  if (event.type === 'decided') return { [`${folder}/decision.json`]: decision(state, event.decision, event.at) };
  if (event.type === 'verified' || event.type === 'pruned') {
    const record = verification(number, event.evidence, snapshot, event.at);
    if (!isChoosing(iteration)) return { [`${folder}/verification.json`]: record };
    const { deltas, samples } = event.evidence.comparison ?? {};
    return { [`${iterationFolder(number, onTrial)}/verification.json`]: { ...record, kpi_deltas: deltas, samples } };
  }
  if (event.type !== 'asked' || event.task.kind !== 'judge_tradeoff') return {};
  const reasoning = 'One KPI improved and another regressed; a person has to judge the trade-off.';
  return {
    [`${folder}/decision.json`]: decision(state, { decision: 'escalate', reason: 'tradeoff', reasoning }, event.at),
  };
}

/** The JSON records that an event gives rise to, by path in the run's folder. `verify` compares them with the disk. */
export function recordsFor(state: RunState, event: RunEvent, places: Places): Record<string, object> {
  const records = {
    ...(['started', 'defined', 'agent_changed'].includes(event.type) && { 'manifest.json': manifest(state, places) }),
    ...(event.type === 'baseline' && { 'baseline.json': baseline(state) }),
    ...(state.iteration && ofIteration(state, state.iteration, event)),
  };
  return Object.fromEntries(
    Object.entries(records).map(([path, record]) => [path, { format_version: FORMAT_VERSION, ...record }]),
  );
}
