import type { Happening, RunEvent } from './events.js';
import { iterationOf, proposalOf, type RunState, type Step } from './state.js';

type Of<Type extends Happening['type']> = Extract<RunEvent, { type: Type }>;
/** Each returns the step that comes next, or nothing to stay. */
type Folds = { [Type in Happening['type']]: (state: RunState, event: Of<Type>) => Step | undefined };

/** Bounds that keep a long run's state from growing. */
const MAX = { trend: 6, receipts: 24, warnings: 40, deadEnds: 1000 };
const BROKEN = ['guard_broken', 'measurer_broken'];
/** Reverts that are not the proposer's doing, and spend no patience. */
const BLAMELESS = ['agent_failed', 'interrupted', 'edited_meanwhile', ...BROKEN];

function push<T>(list: T[], max: number, ...items: T[]): undefined {
  list.push(...items);
  list.splice(0, list.length - max);
}

function decided(state: RunState, { decision, dead_ends }: Of<'decided'>): Step {
  const iteration = iterationOf(state);
  const [proposal, trial] = [proposalOf(iteration), iteration.trial];
  iteration.decision = decision;
  state.standing = decision.standing;
  state.holdout = decision.holdout ?? state.holdout;
  state.completed++;
  state.reasons[decision.reason] = (state.reasons[decision.reason] ?? 0) + 1;
  state.outages = decision.reason === 'agent_failed' ? state.outages + 1 : 0;
  if (trial?.comparison || trial?.guards.length || BROKEN.includes(decision.reason)) {
    state.broken = BROKEN.includes(decision.reason) ? state.broken + 1 : 0;
  }
  push(state.deadEnds, MAX.deadEnds, ...dead_ends);
  if (decision.decision === 'keep' && proposal && trial?.comparison) {
    const { commit, tree, commit_skipped } = decision;
    const { deltas, method } = trial.comparison;
    const files = proposal.change.map(({ path }) => path);
    state.kept.push({
      iteration: iteration.number,
      title: proposal.title,
      files,
      commit,
      tree,
      commit_skipped,
      deltas,
      method,
    });
    state.latest = trial.snapshot;
    state.patience = 0;
  } else if (!BLAMELESS.includes(decision.reason)) state.patience++;
  return 'log';
}

function stopped(state: RunState, { stop }: Of<'stopped'>): Step {
  state.stop = stop;
  state.tasks = [];
  // A proposal that is under way still gets its decision, which takes it out of the workspace.
  return state.iteration?.candidates.length && !state.iteration.decision ? 'decide' : 'conclude';
}

const set = (target: object, values: object, next?: Step): Step | undefined => {
  Object.assign(target, values);
  return next;
};

const FOLDS: Folds = {
  started: () => undefined,
  prepared: (state, { prepared, dead_ends }) => set(state, { prepared, deadEnds: [...dead_ends] }, 'set_up'),
  defined: (state, { profile = state.profile }) => set(state, { profile }, 'guards'),
  guards_checked: (state, { guards }) => set(state, { guards }, 'measurer'),
  measurer_refused: (state, { source, problems }) => set(state, { drafts: [...state.drafts, { source, problems }] }),
  measurer_ready: (state, { measurer }) => set(state, { measurer, drafts: [] }, 'baseline'),
  baseline: (state, { baseline }) => {
    const { standing, snapshot, holdout } = baseline;
    return set(state, { baseline, standing, latest: snapshot, holdout: holdout?.standing }, 'measure');
  },
  measured: (state, { iteration: number, snapshot, standing = state.standing }) => {
    push(state.trend, MAX.trend, snapshot.kpis);
    const iteration = { number, snapshot, facts: '', hypotheses: [], candidates: [], auditions: {} };
    return set(state, { iteration, standing, latest: snapshot }, 'analyze');
  },
  analyzed: (state, { text }) => set(iterationOf(state), { facts: text }, 'hypothesize'),
  hypothesized: (state, { analysis, hypotheses, note }) =>
    set(iterationOf(state), { analysis, hypotheses, analysisNote: note }, 'propose'),
  proposed: (state, { candidates }) => set(iterationOf(state), { candidates }, 'approve'),
  rejected: (state, { candidate, setback }) => set(iterationOf(state).candidates[candidate] ?? {}, { setback }),
  approved: (state) => (iterationOf(state).candidates.length > 1 ? 'audition' : 'apply'),
  applying: (state, { candidate, standing = state.standing }) => {
    iterationOf(state).onTrial = candidate;
    return set(state, { standing });
  },
  auditioned: (state, { candidate, trial }) => set(iterationOf(state).auditions, { [candidate]: trial }),
  chosen: (state, { candidate }) => set(iterationOf(state), { chosen: candidate }, 'apply'),
  applied: (state, { setback }) =>
    setback ? set(iterationOf(state), { trial: { guards: [], setback } }, 'decide') : 'verify',
  verified: (state, { trial }) => set(iterationOf(state), { trial }, 'decide'),
  decided,
  logged: (state, { stop = state.stop }) => set(state, { stop }, stop ? 'conclude' : 'measure'),
  stopped,
  hurried: (state) => set(state, { hurried: true, tasks: [] }),
  concluded: (state, { total }) => set(state, { total }, 'review'),
  reviewed: (state, { review }) => set(state, { review }, 'finish'),
  finished: () => 'ended',
  merged: (state, { at }) => set(state, { mergedAt: at }),
  asked: (state, { task }) =>
    set(state, { tasks: [...state.tasks, { ...task, refusals: [] }], tasksAsked: state.tasksAsked + 1 }),
  refused: (state, { task_id, reason }) => void state.tasks.find(({ id }) => id === task_id)?.refusals.push(reason),
  answered: (state, { task_id, outcome, answer_hash = '' }) => {
    const task = state.tasks.find(({ id }) => id === task_id);
    if (task) state.outcomes[task.key] = outcome;
    push(state.receipts, MAX.receipts, { task_id, hash: answer_hash });
    return set(state, { tasks: state.tasks.filter((each) => each !== task), lastAnswered: task?.role });
  },
  released: (state) => set(state, { released: true }),
  spent: ({ spent }, { usage }) =>
    set(spent, {
      usd: spent.usd + (usage.cost_usd ?? 0),
      input: spent.input + usage.input_tokens,
      output: spent.output + usage.output_tokens,
      calls: spent.calls + 1,
      known: spent.known && usage.cost_usd !== null,
    }),
  // A change that a person was to supply for want of an agent is asked for anew.
  agent_changed: (state, { agent }) =>
    set(state, { agent, tasks: state.tasks.filter(({ kind, role }) => kind !== 'propose' || role !== 'person') }),
  warned: (state, { text }) => push(state.warnings, MAX.warnings, text),
};

/** The whole state machine: what each event changes, and which step follows it. */
export function fold(state: RunState, event: RunEvent): void {
  const next = (FOLDS[event.type] as (state: RunState, event: RunEvent) => Step | undefined)(state, event);
  state.updatedAt = event.at;
  state.activeMs = event.active_ms;
  if (next) Object.assign(state, { step: next, outcomes: {} });
}
