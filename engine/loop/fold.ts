import type { Evidence } from './change.js';
import type { EventOf, RunEvent } from './events.js';
import { heldAfter } from './lookahead.js';
import { REPAIR_KEY } from './next.js';
import { reasonIs } from './reasons.js';
import type { Iteration, RunState } from './state.js';
import { chosenOf, isChoosing, iterationOf } from './state.js';
import type { Usage } from './tasks.js';
import { settingsTriedIn } from './tuning.js';

/** Bounds that keep a long run's state from growing. */
const MAX = { trend: 6, receipts: 24, warnings: 40, wishes: 20, waiting: 16, deadEnds: 1000 };

const including = <T>(list: readonly T[], item: T): readonly T[] => (list.includes(item) ? list : [...list, item]);

/** The state after one more event. */
export function fold(state: RunState, event: RunEvent): RunState {
  const iteration = state.iteration && {
    ...state.iteration,
    happened: including(state.iteration.happened, event.type),
    ...changesToIteration(state.iteration, event),
  };
  const happened = including(state.happened, event.type);
  return {
    ...state,
    iteration,
    happened,
    updatedAt: event.at,
    activeMs: event.active_ms,
    ...changesToRun(state, event),
  };
}

function changesToIteration(iteration: Iteration, event: RunEvent): Partial<Iteration> {
  const { candidates, firstTrials, onTrial = 0 } = iteration;
  const tried = (evidence: Evidence) =>
    isChoosing(iteration) ? { firstTrials: { ...firstTrials, [onTrial]: evidence }, isApplied: false } : { evidence };
  switch (event.type) {
    case 'analyzed':
      return { facts: event.text };
    case 'hypothesized':
      return { analysis: event.analysis, hypotheses: event.hypotheses, analysisNote: event.note };
    case 'asked':
      return event.task.key === REPAIR_KEY ? { repairAskedAt: event.at } : {};
    case 'tried':
      return { tries: iteration.tries + 1 };
    case 'proposed':
      return { candidates: event.candidates, ...(iteration.evidence && forRepair(iteration, iteration.evidence)) };
    case 'rejected':
      return {
        candidates: candidates.map((each, index) => (index === event.candidate ? { ...each, veto: event.veto } : each)),
      };
    case 'applying':
      return { onTrial: event.candidate };
    case 'applied':
      return event.veto ? tried({ guards: [], veto: event.veto }) : { isApplied: true };
    case 'verified':
      return tried(event.evidence);
    case 'chosen':
      return { chosen: event.candidate };
    case 'pruned':
      return { candidates: candidates.with(iteration.chosen ?? 0, event.candidate), evidence: event.evidence };
    case 'decided':
      return { decision: event.decision };
    default:
      return {};
  }
}

/** The broken change becomes one candidate among several, and its repair starts again from approval. */
const forRepair = ({ firstTrials, chosen = 0, happened }: Iteration, evidence: Evidence): Partial<Iteration> => ({
  firstTrials: { ...firstTrials, [chosen]: evidence },
  happened: happened.filter((type) => type !== 'approved' && type !== 'pruned'),
  isRepaired: true,
  isApplied: false,
  chosen: undefined,
  evidence: undefined,
});

function changesToRun(state: RunState, event: RunEvent): Partial<RunState> {
  switch (event.type) {
    case 'prepared':
      return { prepared: event.prepared, deadEnds: event.dead_ends };
    case 'defined':
      return { profile: event.profile ?? state.profile };
    case 'guards_checked':
      return { guards: event.guards };
    case 'measurer_refused':
      return { refusedScripts: [...state.refusedScripts, { source: event.source, problems: event.problems }] };
    case 'measurer_ready':
      return { measurer: event.measurer, refusedScripts: [] };
    case 'baseline': {
      const { baseline } = event;
      return { baseline, ratchet: baseline.ratchet, latest: baseline.snapshot, holdout: baseline.holdout?.ratchet };
    }
    case 'measured':
      return measured(state, event);
    case 'hypothesized': {
      const { analysis: text, hypotheses, from } = event;
      return text && !from ? { analysis: { iteration: iterationOf(state).number, text, hypotheses } } : {};
    }
    case 'retried':
      return { waiting: state.waiting.filter((_, place) => !event.taken.includes(place)) };
    case 'moved_on':
      // The hypotheses that are left were about the hot spot that is given up.
      return {
        exhausted: [...state.exhausted, event.from],
        patience: 0,
        analysis: state.analysis && { ...state.analysis, hypotheses: [] },
      };
    case 'wished':
      return { wishes: [...state.wishes, { id: event.id, text: event.text }].slice(-MAX.wishes) };
    case 'applying':
      return { ratchet: event.ratchet ?? state.ratchet };
    case 'decided':
      return decided(state, event);
    case 'logged':
      return event.stop ? { stop: event.stop, held: undefined } : {};
    case 'paused':
    case 'resumed':
      return { isPaused: event.type === 'paused' };
    case 'stopped':
      return { stop: event.stop, held: undefined, tasks: [], isPaused: false };
    case 'cut_short':
      return { isCutShort: true, tasks: [] };
    case 'concluded':
      return { total: event.total };
    case 'reviewed':
      return { review: event.review };
    case 'merged':
      return { mergedAt: event.at };
    case 'discarded':
      return { discardedAt: event.at };
    case 'asked':
      return { tasks: [...state.tasks, event.task], tasksAsked: state.tasksAsked + 1 };
    case 'refused':
      return {
        tasks: state.tasks.map((task) =>
          task.id === event.task_id ? { ...task, refusals: [...task.refusals, event.reason] } : task,
        ),
      };
    case 'answered':
      return answered(state, event);
    case 'spent':
      return { spent: plusUsage(state.spent, event.usage) };
    case 'agent_changed':
      // A change that a person was to supply for want of an agent is asked for anew.
      return {
        agent: event.agent,
        tasks: state.tasks.filter(({ kind, role }) => kind !== 'propose' || role !== 'person'),
      };
    case 'warned':
      return { warnings: [...state.warnings, event.text].slice(-MAX.warnings) };
    default:
      return {};
  }
}

function measured(state: RunState, { iteration: number, snapshot, ratchet }: EventOf<'measured'>): Partial<RunState> {
  return {
    iteration: {
      number,
      happened: [],
      snapshot,
      facts: '',
      hypotheses: [],
      tries: 0,
      candidates: [],
      isRepaired: false,
      firstTrials: {},
      isApplied: false,
    },
    outcomes: {},
    ratchet: ratchet ?? state.ratchet,
    latest: snapshot,
    trend: [...state.trend, snapshot.kpis].slice(-MAX.trend),
  };
}

function decided(state: RunState, { decision, dead_ends, waiting = [] }: EventOf<'decided'>): Partial<RunState> {
  const iteration = iterationOf(state);
  const { reason, commit, tree, commit_skipped, doubts } = decision;
  const { comparison, guards = [], snapshot, behaviour } = iteration.evidence ?? {};
  const hasRunCommands = comparison || guards.length > 0;
  const counts = {
    ratchet: decision.ratchet,
    holdout: decision.holdout ?? state.holdout,
    completed: state.completed + 1,
    settingsTried: [...state.settingsTried, ...settingsTriedIn(iteration, decision.decision === 'keep')],
    reasons: { ...state.reasons, [reason]: (state.reasons[reason] ?? 0) + 1 },
    outages: reason === 'agent_failed' ? state.outages + 1 : 0,
    broken: reasonIs('broken', reason) ? state.broken + 1 : hasRunCommands ? 0 : state.broken,
    deadEnds: [...state.deadEnds, ...dead_ends].slice(-MAX.deadEnds),
    waiting: [...state.waiting, ...waiting].slice(-MAX.waiting),
    held: heldAfter(state, decision),
  };
  const candidate = chosenOf(iteration);
  const isBlameless = reasonIs('blameless', reason) || candidate?.retry_of;
  if (decision.decision !== 'keep' || !candidate || !comparison)
    return { ...counts, patience: state.patience + (isBlameless ? 0 : 1) };
  const { deltas, method } = comparison;
  const files = candidate.change.map(({ path }) => path);
  const kept = {
    iteration: iteration.number,
    title: candidate.title,
    files,
    iterations: candidate.steps?.map((step) => step.iteration),
    commit,
    tree,
    commit_skipped,
    deltas,
    method,
    behaviour,
    doubts,
  };
  const tests = guards.map((result, index) => result.tests ?? state.guards.tests?.[index] ?? 0);
  return { ...counts, guards: { ...state.guards, tests }, patience: 0, latest: snapshot, kept: [...state.kept, kept] };
}

function answered(state: RunState, { task_id, outcome, answer_hash = '' }: EventOf<'answered'>): Partial<RunState> {
  const task = state.tasks.find(({ id }) => id === task_id);
  const { approved, release } = Object('answer' in outcome && outcome.answer);
  return {
    tasks: state.tasks.filter((each) => each !== task),
    lastAnswered: task?.role,
    outcomes: task ? { ...state.outcomes, [task.key]: outcome } : state.outcomes,
    receipts: [...state.receipts, { task_id, hash: answer_hash }].slice(-MAX.receipts),
    ...(approved && release && { isReleased: true, judgesTradeoffs: task?.kind === 'judge_tradeoff' }),
  };
}

const plusUsage = (spent: RunState['spent'], usage: Usage): RunState['spent'] => ({
  usd: spent.usd + (usage.cost_usd ?? 0),
  input: spent.input + usage.input_tokens,
  output: spent.output + usage.output_tokens,
  calls: spent.calls + 1,
  known: spent.known && usage.cost_usd !== null,
});
