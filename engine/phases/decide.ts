import { join } from 'node:path';
import { doubtsAbout, isAlarming } from '../loop/doubts.js';
import type { Happening } from '../loop/events.js';
import { stands } from '../loop/lookahead.js';
import { leftBehind, type Ruling, rulingOn, vetoed } from '../loop/ruling.js';
import type { Iteration, RunState } from '../loop/state.js';
import { chosenOf, isAutonomous, iterationOf, patchPathOf } from '../loop/state.js';
import { rulesOf } from '../profile/index.js';
import { settle } from '../ratchet/index.js';
import type { Answer } from '../tasks/answers.js';
import { tradeoffBrief } from '../tasks/approval.js';
import type { Asked } from '../tasks/ask.js';
import { ask, replyTo } from '../tasks/ask.js';
import type { Blobs } from '../trail/blobs.js';
import type { Effects } from '../trial/effects.js';
import { EDITED_MEANWHILE } from '../workspace/change.js';
import { copiesInGit } from '../workspace/git-copies.js';
import { commitMessage } from './commit-message.js';

type Needs = Pick<Effects, 'trail' | 'workspace' | 'warn'>;

/** Keeps, as one commit, or reverts exactly. */
export async function decide(state: RunState, effects: Needs & Pick<Effects, 'shell'>): Promise<Happening[]> {
  const { trail, workspace } = effects;
  const { profile, ratchet, holdout } = state;
  const iteration = iterationOf(state);
  const ruled = rule(state, trail.blobs);
  if ('type' in ruled) return [ruled];

  const keep = async () =>
    workspace.keep(
      trail.blobs.load(chosenOf(iteration)?.change ?? []),
      await commitMessage(state, effects, profile.commit?.message),
    );
  const kept = ruled.decision === 'keep' ? await keep() : undefined;
  const isKept = kept !== undefined;
  const ruling = ruled.decision === 'keep' && !isKept ? vetoed(EDITED_MEANWHILE) : ruled;
  if (!isKept) await takeBack(state, effects);
  if (workspace.isInPlace) await warnIfInGit(iteration, isKept, effects);

  const { comparison, holdout: held } = iteration.evidence ?? {};
  const doubts = isKept ? doubtsAbout(state) : undefined;
  for (const { text } of doubts?.filter(isAlarming) ?? []) effects.warn(`Iteration ${iteration.number}: ${text}`);
  const decision = {
    ...ruling,
    ...kept,
    doubts,
    ratchet: comparison ? settle(rulesOf(profile), ratchet, comparison, isKept) : ratchet,
    holdout: holdout && held && settle(rulesOf(profile), holdout, held, isKept),
  };
  return [{ type: 'decided', decision, ...leftBehind(state, ruling) }];
}

function rule(state: RunState, blobs: Blobs): Ruling | Asked {
  const { stop, profile } = state;
  const iteration = iterationOf(state);
  if (stop?.reason === 'adversarial_flag') return vetoed({ code: 'tampered', text: stop.error?.message ?? '' });
  const ruling = rulingOn(profile, chosenOf(iteration), iteration.evidence);
  if (stands(state, ruling.reason))
    return { ...ruling, reason: 'held', held: true, reasoning: `${ruling.reasoning} It stands, to be built on.` };
  if (ruling.reason !== 'tradeoff') return ruling;

  const judged = (how: string, isKept = false): Ruling => ({
    ...ruling,
    decision: isKept ? 'keep' : 'revert',
    reasoning: `${ruling.reasoning} ${how}`,
  });
  const { approved, note } = replyTo<Answer<'judge_tradeoff'>>(state, 'tradeoff')?.answer ?? {};
  if (approved !== undefined)
    return judged(`A person ${approved ? 'accepted' : 'rejected'} the trade-off${note ? `: ${note}` : '.'}`, approved);
  if (stop) return judged('The run stopped before anyone judged it.');
  if (isAutonomous(state) && !state.judgesTradeoffs) return judged('Nobody was there to judge it.');
  return ask(state, 'judge_tradeoff', 'tradeoff', tradeoffBrief(iteration, ruling.reasoning, blobs));
}

export async function takeBack(state: RunState, { trail, workspace, warn }: Needs): Promise<void> {
  const { candidates, onTrial = -1, evidence, number } = iterationOf(state);
  const candidate = candidates[onTrial];
  // A worktree that is about to be removed needs no cleaning.
  if (!candidate || (state.stop && !workspace.isInPlace)) return;
  const leftAlone = await workspace.revert(trail.blobs.load(candidate.change));
  if (leftAlone.length === 0 && state.profile.is_process)
    warn(`"${candidate.title}" was taken back. Tell those who do the work, or they will go on following it.`);
  if (leftAlone.length > 0 && evidence?.veto?.code !== EDITED_MEANWHILE.code)
    warn(
      `You edited ${leftAlone.join(', ')} meanwhile, so iteration ${number}'s change is still there; its diff.patch shows what to take out.`,
    );
}

/** In place, the user's own git commands may have taken along a candidate that was not kept. */
async function warnIfInGit(iteration: Iteration, isKept: boolean, { trail, warn }: Needs): Promise<void> {
  const { candidates, firstTrials, onTrial, chosen = 0, number, snapshot } = iteration;
  for (const [index, { change }] of candidates.entries()) {
    if ((isKept && index === chosen) || !(firstTrials[index] || index === onTrial)) continue;
    const patch = join(trail.folder, patchPathOf(iteration, index));
    for (const copy of await copiesInGit(
      trail.project,
      trail.blobs.load(change),
      Date.parse(snapshot.timestamp),
      patch,
    ))
      warn(`Iteration ${number}'s change was not kept, but ${copy}`);
  }
}
