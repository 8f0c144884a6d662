import type { Candidate } from '../loop/change.js';
import { noCandidate } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import { REPAIR_KEY, viableIn } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { isAutonomous, iterationOf } from '../loop/state.js';
import { changeBrief, withPlanAsked } from '../reported/briefs.js';
import { documentsIn, whoProposes } from '../reported/change.js';
import type { Answer } from '../tasks/answers.js';
import { approvalBrief } from '../tasks/approval.js';
import { ask, replyTo } from '../tasks/ask.js';
import { proposeBrief, repairBrief } from '../tasks/iteration.js';
import type { Effects } from '../trial/effects.js';
import { takeBack } from './decide.js';

const FAILURES = { declined: 'no_proposal', outage: 'agent_failed', unusable: 'apply_failed' };

/** One small change from each proposer, or no proposal. An answer became a candidate as it came in. */
export async function propose(
  state: RunState,
  { workspace, warn }: Pick<Effects, 'workspace' | 'warn'>,
): Promise<Happening[]> {
  await workspace.current();
  const { settings, profile } = state;
  const { isPerson, wasDeclined } = whoProposes(state);
  const length = isPerson || profile.is_process ? 1 : settings.candidates;
  if (length < settings.candidates) warn('People try one change at a time, so --candidates has no effect here.');
  const keys = Array.from({ length }, (_, index) => `propose ${index}${wasDeclined ? ' again' : ''}`);
  const unasked = keys.filter((key) => !replyTo(state, key));
  if (unasked.length > 0) {
    const toPerson = isPerson && changeBrief(state, await documentsIn(workspace, profile));
    const question = (key: string) => toPerson || withPlanAsked(profile, proposeBrief(state, keys.indexOf(key)));
    return unasked.map((key, place) => ask(state, 'propose', key, question(key), place));
  }
  const candidates = keys
    .flatMap((key) => replyTo<Candidate>(state, key) ?? [])
    .map(({ answer, failure }) => answer ?? noCandidate({ code: FAILURES[failure.kind], text: failure.reason }));
  return [{ type: 'proposed', candidates }];
}

/** Takes a change that broke something out of the workspace, and asks its proposer to mend it. */
export async function repair(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'warn'>,
): Promise<Happening[]> {
  await takeBack(state, effects);
  const repaired = replyTo<Candidate>(state, REPAIR_KEY)?.answer;
  if (!repaired) return [ask(state, 'propose', REPAIR_KEY, repairBrief(state, effects.trail.blobs))];
  return [{ type: 'proposed', candidates: [...iterationOf(state).candidates, repaired] }];
}

/** Where autonomy asks for it, a person sees each diff before any of its code runs. */
export function approve(state: RunState, { trail }: Pick<Effects, 'trail'>): Happening[] {
  const iteration = iterationOf(state);
  const unattended = Number(/\d+/.exec(state.profile.autonomy)?.[0] ?? 0);
  if (isAutonomous(state) || iteration.number <= unattended) return [{ type: 'approved' }];
  for (const index of viableIn(iteration)) {
    const answer = replyTo<Answer<'approve'>>(state, `approve ${index}`)?.answer;
    if (!answer) return [ask(state, 'approve', `approve ${index}`, approvalBrief(iteration, index, trail.blobs))];
    const text = `a person rejected it${answer.note ? `: ${answer.note}` : ''}`;
    if (!answer.approved) return [{ type: 'rejected', candidate: index, veto: { code: 'rejected', text } }];
  }
  return [{ type: 'approved' }];
}
