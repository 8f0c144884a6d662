// A model's reviews: of a doubtful change before it is kept, and of the whole run.

import { vetoForBehaviour } from '../checks/behaviour.js';
import { messageOf } from '../errors.js';
import type { Finding, Review } from '../loop/change.js';
import { reasonForFlag } from '../loop/doubts.js';
import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { chosenOf, iterationOf } from '../loop/state.js';
import type { Answer } from '../tasks/answers.js';
import { isFlagged } from '../tasks/answers.js';
import type { Reply } from '../tasks/ask.js';
import { ask, replyTo } from '../tasks/ask.js';
import { reviewChangeBrief, reviewRunBrief } from '../tasks/review.js';
import type { Effects } from '../trial/effects.js';
import { type ReplayNeeds, replayOffered } from '../trial/replay.js';

/** A review that did not happen is `skipped`, never `passed`. */
function reviewIn({ answer, failure }: Reply<Answer<'review_run'>>): Review {
  if (!answer) return { verdict: 'skipped', findings: [], note: failure.reason };
  return { verdict: isFlagged(answer) ? 'flagged' : 'passed', findings: answer.findings };
}

/** A flag reverts the change, and so does an input of the reviewer's on which old and new code differ. */
export async function reviewChange(state: RunState, effects: ReplayNeeds): Promise<Happening[]> {
  const { blobs } = effects.trail;
  const iteration = iterationOf(state);
  const key = `review ${iteration.chosen ?? 0}`;
  const reply = replyTo<Answer<'review_run'>>(state, key);
  if (!reply) return [ask(state, 'review_run', key, reviewChangeBrief(state, blobs))];

  const review = reviewIn(reply);
  const evidence = { guards: [], ...iteration.evidence, review };
  const { inputs = [] } = reply.answer ?? {};
  if (state.profile.behaviour && inputs.length > 0) {
    const behaviour = await replayOffered(state, effects, blobs.load(chosenOf(iteration)?.change ?? []), inputs);
    const veto = vetoForBehaviour(behaviour);
    if (veto) return [{ type: 'verified', evidence: { ...evidence, behaviour, veto } }];
  }
  if (review.verdict !== 'flagged') return [{ type: 'verified', evidence }];
  const veto = {
    code: 'review_flagged',
    text: `the reviewer flagged it: ${reasonForFlag(review, iteration.number) || 'no reason was given'}`,
    output: review.findings.length > 1 ? review.findings.map(({ text }) => text).join('\n') : undefined,
  };
  return [{ type: 'verified', evidence: { ...evidence, veto } }];
}

function tamperingIn({ stop, kept }: RunState, trail: Effects['trail']): string | undefined {
  if (stop?.reason === 'adversarial_flag') return stop.error?.message;
  try {
    if (kept.length > 0 && stop?.reason !== 'user_stopped') trail.checkPins();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export async function review(
  state: RunState,
  { trail, workspace, warn }: Pick<Effects, 'trail' | 'workspace' | 'warn'>,
): Promise<Happening[]> {
  const byEngine = (verdict: Review['verdict'], findings: Finding[], note: string): Happening[] => [
    { type: 'reviewed', review: { verdict, findings, note } },
  ];
  const tampering = tamperingIn(state, trail);
  if (tampering)
    return byEngine('flagged', [{ severity: 'critical', text: tampering }], 'the engine flagged the run by itself');
  if (state.kept.length === 0) return byEngine('skipped', [], 'nothing was kept');
  if (state.isCutShort) return byEngine('skipped', [], 'the run was cut short');

  await workspace.current();
  const reply = replyTo<Answer<'review_run'>>(state, 'review');
  if (!reply) return [ask(state, 'review_run', 'review', reviewRunBrief(state, trail.folder))];
  if (reply.failure && reply.failure.kind !== 'declined')
    warn(`The review failed, so read the diff with care: ${reply.failure.reason}`);
  return [{ type: 'reviewed', review: reviewIn(reply) }];
}
