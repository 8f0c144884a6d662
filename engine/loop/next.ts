// Which step a run takes next, and when it stops. Each step is listed with the event that completes it.

import type { Profile } from '../profile/index.js';
import { reportedKpis, rulesOf } from '../profile/index.js';
import { judge, targetReached } from '../ratchet/index.js';
import type { Candidate, Evidence } from './change.js';
import { doubtsAbout, needsEarlyReview } from './doubts.js';
import type { Happening, Stop } from './events.js';
import { dueForRetry } from './retries.js';
import { usesModel } from './settings.js';
import type { Iteration, RunState } from './state.js';
import { chosenOf, isChoosing } from './state.js';
import { hasTriedAll } from './tuning.js';

const BOOTSTRAP = {
  prepare: 'prepared',
  set_up: 'defined',
  guards: 'guards_checked',
  measurer: 'measurer_ready',
  baseline: 'baseline',
} as const;
const PROPOSING = {
  analyze: 'analyzed',
  hypothesize: 'hypothesized',
  propose: 'proposed',
  approve: 'approved',
} as const;
const ENDING = { conclude: 'concluded', review: 'reviewed', finish: 'finished' } as const;

export type Step =
  | keyof typeof BOOTSTRAP
  | 'measure'
  | keyof typeof PROPOSING
  | 'retry'
  | 'apply'
  | 'verify'
  | 'choose'
  | 'repair'
  | 'prune'
  | 'review_change'
  | 'decide'
  | 'log'
  | keyof typeof ENDING
  | 'ended';

function firstOpen<Name extends Step>(steps: Record<Name, Happening['type']>, happened: readonly Happening['type'][]) {
  return (Object.keys(steps) as Name[]).find((step) => !happened.includes(steps[step]));
}

export function next(state: RunState): Step {
  const { happened, stop } = state;
  const iteration = state.iteration?.happened.includes('logged') ? undefined : state.iteration;
  if (!stop) return firstOpen(BOOTSTRAP, happened) ?? (iteration ? nextIn(state, iteration) : 'measure');
  // A change that is under way still gets its decision, which takes it out of the workspace.
  if (iteration?.candidates.length && !happened.includes('concluded')) return iteration.decision ? 'log' : 'decide';
  return firstOpen(ENDING, happened) ?? 'ended';
}

function nextIn(state: RunState, iteration: Iteration): Step {
  if (iteration.decision) return 'log';
  if (iteration.evidence) return afterTrial(state, iteration, iteration.evidence);
  const step = firstOpen(PROPOSING, iteration.happened);
  if (step === 'hypothesize' && dueForRetry(state).length > 0) return 'retry';
  if (step) return step;
  if (nextToTry(iteration) === undefined) return 'choose';
  return iteration.isApplied ? 'verify' : 'apply';
}

function afterTrial(state: RunState, iteration: Iteration, evidence: Evidence): Step {
  if (!wouldKeep(state.profile, evidence)) return needsRepair(state, iteration) ? 'repair' : 'decide';
  if (chosenOf(iteration)?.steps && !iteration.happened.includes('pruned')) return 'prune';
  const hasReviewer = usesModel(state.agent) && reportedKpis(state.profile).length === 0;
  return hasReviewer && !evidence.review && doubtsAbout(state).some(needsEarlyReview) ? 'review_change' : 'decide';
}

export const wouldKeep = (profile: Profile, { comparison, veto }: Evidence): boolean =>
  comparison !== undefined && !veto && judge(rulesOf(profile), comparison).outcome === 'keep';

export const REPAIR_KEY = 'propose 0 repair';

/** A model's change that broke a guard, the measurer or the behaviour goes back once. Without a usable repair, the failure stands. */
function needsRepair({ agent, profile, outcomes }: RunState, { evidence, isRepaired }: Iteration): boolean {
  if (isRepaired || !usesModel(agent) || reportedKpis(profile).length > 0) return false;
  if (!/^(guard_failed|measurer_failed|behaviour_differs)$/.test(evidence?.veto?.code ?? '')) return false;
  const outcome = outcomes[REPAIR_KEY];
  return !outcome || ('answer' in outcome && !(outcome.answer as Candidate).veto);
}

/** Several candidates each get a first trial. Then the best is chosen, and tried again on fresh samples. */
export function nextToTry(iteration: Iteration): number | undefined {
  if (!isChoosing(iteration)) return iteration.chosen ?? 0;
  const viable = viableIn(iteration);
  return viable.length > 1 && !iteration.isRepaired ? viable.find((index) => !iteration.firstTrials[index]) : undefined;
}

export const viableIn = ({ candidates }: Iteration): number[] =>
  candidates.flatMap(({ veto }, index) => (veto ? [] : index));

const MAX_OUTAGES = 5;
/** Guards and measurers get several tries within an iteration, so two such iterations in a row are no accident. */
const MAX_BROKEN = 2;

function breakdown({ iteration, outages, broken, completed, profile }: RunState): Stop | undefined {
  const { reasoning = '' } = iteration?.decision ?? {};
  const neverAnswered = outages > 0 && outages === completed && completed === profile.iteration_budget;
  if (outages >= MAX_OUTAGES || neverAnswered) {
    const message = `the agent failed in ${outages === 1 ? 'the only iteration' : `${outages} iterations in a row`}. ${reasoning}`;
    return { reason: 'error', error: { code: 'agent', message, fix: 'Mend the agent, then start a new run.' } };
  }
  if (broken < MAX_BROKEN) return undefined;
  const message = `${reasoning}\n${iteration?.evidence?.veto?.output ?? ''}`.trimEnd();
  return { reason: 'error', error: { code: 'guard', message, fix: 'Mend the environment, then start a new run.' } };
}

/** Why the run ends here, between two iterations. Time and money are watched where they are spent. */
export function stopReason(state: RunState): Stop | undefined {
  const { profile, ratchet, patience, completed } = state;
  if (targetReached(rulesOf(profile), ratchet)) return { reason: 'target_reached' };
  const failure = breakdown(state);
  if (failure) return failure;
  // Steps that stand, and changes that wait, still get their chance.
  const hasMoreToTry = state.held || dueForRetry(state).length > 0;
  if ((patience >= profile.convergence.patience && !hasMoreToTry) || hasTriedAll(state))
    return { reason: 'patience_exceeded' };
  return profile.iteration_budget > 0 && completed >= profile.iteration_budget
    ? { reason: 'budget_exhausted' }
    : undefined;
}
