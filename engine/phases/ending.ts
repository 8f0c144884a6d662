// After the last iteration: the total, the review, and the removal of the workspace.

import { messageOf } from '../errors.js';
import type { Finding, Happening, Review } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { headOf } from '../loop/state.js';
import { automatedKpis, rulesOf } from '../profile/index.js';
import { compareEnds } from '../ratchet/index.js';
import { remove } from '../system/files.js';
import type { Answer } from '../tasks/answers.js';
import { isFlagged } from '../tasks/answers.js';
import { ask, replyTo } from '../tasks/ask.js';
import { reviewRunBrief } from '../tasks/review.js';
import { saveLessons } from '../trail/lessons.js';
import type { Effects } from '../trial/effects.js';
import { unlessFailed } from '../trial/sampling.js';
import { formerWorkFolder } from '../workspace/place.js';
import type { Checkout } from '../workspace/workspace.js';
import { profileOfKept } from './measure.js';

/** The estimates behind noisy keeps run high, so the total comes from a fresh comparison of the two ends. */
export async function conclude(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'sampling' | 'note' | 'warn'>,
): Promise<Happening[]> {
  const { workspace, sampling, note, warn } = effects;
  const { kept, ratchet, profile, isCutShort, stop } = state;
  const mayRun = !isCutShort && stop?.reason !== 'adversarial_flag';
  // No iteration follows the last keep, and the report shows its flame graph.
  if (kept.length > 0 && mayRun) await profileOfKept(state, effects);
  if (kept.length === 0 || ratchet.noisy.length === 0) return [{ type: 'concluded' }];
  let count = 0;
  const sample = async (checkout: Checkout) => {
    note(`comparing the first commit with the last, sample ${++count}`);
    return (await sampling.buildAndSample(checkout)).values;
  };
  const at = mayRun ? workspace.at?.bind(workspace) : undefined;
  const sampler = at && {
    before: () => at(headOf(state, kept.length)).then(sample),
    after: () => workspace.current().then(sample),
  };
  const total =
    sampler &&
    (await unlessFailed(compareEnds({ ...rulesOf(profile), kpis: automatedKpis(profile) }, ratchet, sampler)));
  if (!total) warn('The first and last code were not compared afresh, so the total of a noisy KPI is rough.');
  return [{ type: 'concluded', total }];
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

/** A review that did not happen is `skipped`, never `passed`. */
export async function review(
  state: RunState,
  { trail, workspace, warn }: Pick<Effects, 'trail' | 'workspace' | 'warn'>,
): Promise<Happening[]> {
  const reviewed = (verdict: Review['verdict'], findings: Finding[], note?: string): Happening[] => [
    { type: 'reviewed', review: { verdict, findings, note } },
  ];
  const tampering = tamperingIn(state, trail);
  if (tampering)
    return reviewed('flagged', [{ severity: 'critical', text: tampering }], 'the engine flagged the run by itself');
  if (state.kept.length === 0) return reviewed('skipped', [], 'nothing was kept');
  if (state.isCutShort) return reviewed('skipped', [], 'the run was cut short');

  await workspace.current();
  const reply = replyTo<Answer<'review_run'>>(state, 'review');
  if (!reply) return [ask(state, 'review_run', 'review', reviewRunBrief(state, trail.folder))];
  if (reply.answer) return reviewed(isFlagged(reply.answer) ? 'flagged' : 'passed', reply.answer.findings);
  const { kind, reason } = reply.failure;
  if (kind !== 'declined') warn(`The review failed, so read the diff with care: ${reason}`);
  return reviewed('skipped', [], reason);
}

/** Leaves the trail and the lessons, and the branch if anything was kept. */
export async function finish(
  state: RunState,
  { trail, workspace }: Pick<Effects, 'trail' | 'workspace'>,
): Promise<Happening[]> {
  saveLessons(state, trail);
  await workspace.dispose();
  remove(formerWorkFolder(trail.folder, trail.project));
  return [{ type: 'finished' }];
}
