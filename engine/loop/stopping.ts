import { targetReached } from '../ratchet/index.js';
import type { Stop } from './events.js';
import { type RunState, rulesOf } from './state.js';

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
  const message = `${reasoning}\n${iteration?.trial?.setback?.output ?? ''}`.trimEnd();
  return { reason: 'error', error: { code: 'guard', message, fix: 'Mend the environment, then start a new run.' } };
}

/** Why the run ends here, between two iterations. Time and money are watched where they are spent. */
export function stopReason(state: RunState): Stop | undefined {
  const { profile, standing, patience, completed } = state;
  if (targetReached(rulesOf(profile), standing)) return { reason: 'target_reached' };
  const failure = breakdown(state);
  if (failure) return failure;
  if (patience >= profile.convergence.patience) return { reason: 'patience_exceeded' };
  return profile.iteration_budget > 0 && completed >= profile.iteration_budget
    ? { reason: 'budget_exhausted' }
    : undefined;
}
