import { KaizenError } from '../errors.js';
import { branchOf } from '../loop/settings.js';
import { headOf } from '../loop/state.js';
import { git } from '../process/git.js';
import { plural } from '../system/text.js';
import { runsWithBranch } from '../trail/ask-git.js';
import { branchTip } from '../workspace/project.js';
import { drive } from './driver.js';
import type { Run } from './run.js';

export interface Discarded {
  run_id: string;
  outcome: 'discarded' | 'already discarded';
  /** The branch that was deleted, and the commit that it was at. */
  branch: string | null;
  commit: string | null;
  /** Later runs that build on it, and whose branches so still have its commits. */
  still_in: string[];
  /** How many changes a run in place has left in the user's files. */
  left_in_place: number;
}

async function checkDeletable({ id, state, trail }: Run, tip: string, force: boolean): Promise<void> {
  const [branch, head] = [branchOf(state.settings), headOf(state)];
  if (tip !== head && !force) {
    const fix = `See how with \`git log ${head.slice(0, 7)}...${branch}\`. To delete it all the same: kaizen discard ${id} --force`;
    throw new KaizenError('git', `${branch} has moved since the run ended, and may hold work of yours`, fix);
  }
  const checkout = await git(trail.repository, ['for-each-ref', '--format=%(worktreepath)', `refs/heads/${branch}`]);
  if (checkout)
    throw new KaizenError('git', `${branch} is checked out in ${checkout}`, 'Switch to another branch there first.');
}

/** Without the last comparison and the review, which would cost time and money for nothing. */
async function endAtOnce(run: Run): Promise<void> {
  if (!run.state.stop) run.record({ type: 'stopped', stop: { reason: 'user_stopped' } });
  run.record({ type: 'cut_short' });
  await drive(run, undefined);
}

/** Ends a run if need be, and deletes its branch. Its trail stays, with its cost and its dead ends. */
export function discardRun(run: Run, force: boolean): Promise<Discarded> {
  return run.own(async () => {
    if (run.step !== 'ended') await endAtOnce(run);
    const { settings, discardedAt, kept } = run.state;
    const [branch, { repository }] = [branchOf(settings), run.trail];
    const tip = settings.origin && (await branchTip(repository, branch));
    if (tip) {
      await checkDeletable(run, tip, force);
      await git(repository, ['branch', '-D', branch], { careful: true });
    }
    if (!discardedAt) run.record({ type: 'discarded' });
    return {
      run_id: run.id,
      outcome: discardedAt && !tip ? 'already discarded' : 'discarded',
      branch: tip ? branch : null,
      commit: tip ?? null,
      still_in: (tip && runsWithBranch(repository, tip)) || [],
      left_in_place: settings.origin ? 0 : kept.length,
    };
  });
}

export function describeDiscard({ run_id, outcome, branch, commit, still_in, left_in_place }: Discarded): string {
  if (outcome === 'already discarded') return `${run_id} was discarded before.`;
  const sentences = [
    `Discarded ${run_id}.`,
    left_in_place > 0 &&
      `It worked in place, so your files still have the ${plural(left_in_place, 'change')} that it kept.`,
    still_in.length > 0 && `Its commits are still part of ${still_in.slice(0, 5).join(', ')}.`,
    branch && `To get its branch back: \`git branch ${branch} ${commit?.slice(0, 12)}\``,
  ];
  return sentences.filter(Boolean).join(' ');
}
