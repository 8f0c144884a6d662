import { basename, dirname, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { branchOf } from '../loop/settings.js';
import { hasEnded, headOf } from '../loop/state.js';
import { commitOf, git, identity, isAncestor, splitNul, tryGit } from '../process/git.js';
import { remove } from '../system/files.js';
import { lastLines, plural } from '../system/text.js';
import { readSummary } from '../trail/runs.js';
import type { Trail } from '../trail/trail.js';
import { removeWorktree } from '../workspace/git-worktrees.js';
import type { Origin } from '../workspace/project.js';
import { branchTip, originOf, uncommittedFiles, unfinishedCommand } from '../workspace/project.js';
import type { Run } from './run.js';

export interface Merged {
  run_id: string;
  outcome: 'fast-forward' | 'merged' | 'already merged' | 'nothing to merge';
  into: string | null;
  commit: string | null;
  /** The kept changes that this merge took, with those of the runs that it builds on. */
  commits: number;
}

const KEPT = '--grep=^Kaizen-Run: ';

/** Merges two commits in a temporary worktree, so that a conflict leaves nothing behind. */
export async function mergeAside(repository: string, folder: string, ours: string, theirs: string, message: string) {
  const top = join(folder, 'merge', basename(repository));
  await removeWorktree(repository, top);
  try {
    await git(repository, ['worktree', 'add', '--detach', '--', top, ours]);
    const args = ['merge', '--no-ff', '--no-gpg-sign', '--no-verify-signatures', '-m', message, theirs];
    const { ok, stderr, stdout } = await tryGit(top, args, { env: await identity(top) });
    if (ok) return { commit: await git(top, ['rev-parse', 'HEAD']) };
    const conflicts = splitNul(await git(top, ['diff', '--name-only', '-z', '--diff-filter=U']));
    return { conflict: conflicts.length > 0 ? `conflicts in ${conflicts.join(', ')}` : lastLines(stderr || stdout, 3) };
  } finally {
    await removeWorktree(repository, top);
    remove(folder);
  }
}

async function checkMergeable({ id, state, folder, repository }: Trail, force: boolean): Promise<void> {
  const { review, settings } = state;
  const [branch, head] = [branchOf(settings), headOf(state)];
  if (review?.verdict === 'flagged' && !force) {
    const findings = review.findings.map(({ severity, text }) => `\n  ${severity}: ${text}`).join('');
    const fix = `Read ${join(folder, 'adversarial-review.md')}. To take the changes anyway: kaizen merge ${id} --force`;
    throw new KaizenError('flagged', `the run ${id} was flagged${findings}`, fix);
  }
  if (!(await commitOf(repository, head))) {
    const fix = `Each kept change is still a diff.patch under ${join(folder, 'iterations')}; \`git apply\` takes those of text files.`;
    throw new KaizenError('git', `the branch ${branch} and its commits are gone`, fix);
  }
  const tip = await branchTip(repository, branch);
  if (tip && tip !== head && !force) {
    const fix = `Take the branch as it is with \`git merge ${branch}\`, or only what the run measured with --force.`;
    throw new KaizenError('git', `${branch} has moved since the run measured it`, fix);
  }
}

/** A run that began on another branch, or before a rebase, would bring the user's own commits along. */
async function checkDestination({ state, repository }: Trail, { commit, branch }: Origin, force: boolean) {
  const command = await unfinishedCommand(repository);
  if (command)
    throw new KaizenError('git', `a git ${command} is under way`, 'Finish it, then merge again. Nothing was changed.');
  const { origin, builds_on } = state.settings;
  // What a person added to last night's branch is meant for where that branch goes.
  if (force || !origin || (builds_on && origin.branch === branch)) return;
  const ownWork = ['--no-merges', '--invert-grep', KEPT, '--right-only', '--cherry-pick'];
  const count = Number(await git(repository, ['rev-list', '--count', ...ownWork, `${commit}...${origin.commit}`]));
  if (count === 0) return;
  const from = origin.branch && origin.branch !== branch ? ` of ${origin.branch}` : '';
  throw new KaizenError(
    'git',
    `the run began on top of ${plural(count, 'commit')}${from} that ${branch ?? 'HEAD'} does not have`,
    `Take only the run's changes with \`git cherry-pick ${origin.commit.slice(0, 7)}..${branchOf(state.settings)}\`, or all of it with --force.`,
  );
}

/** After a night without gains, those of the night before still wait. */
function checkNothingWaits({ id, folder, state }: Trail): void {
  const earlier = state.settings.builds_on && readSummary(join(dirname(folder), state.settings.builds_on));
  if (!earlier || earlier.merged_at) return;
  const message = `${id} kept nothing itself, and builds on ${earlier.run_id}`;
  throw new KaizenError('usage', message, `Take that with \`kaizen merge ${earlier.run_id}\`.`);
}

async function fastForward(repository: string, from: string, to: string, logs: string): Promise<void> {
  const touched = new Set(splitNul(await git(repository, ['diff-tree', '-r', '-z', '--name-only', from, to])));
  const inTheWay = (await uncommittedFiles(repository, '')).filter((path) => touched.has(path));
  const fix = 'Commit or stash that work, then merge again. Nothing was changed.';
  if (inTheWay.length > 0)
    throw new KaizenError('git', `you have uncommitted work in ${inTheWay.join(', ')}, which the run changed too`, fix);
  const overruled = ['--no-squash', '--no-autostash', '--no-overwrite-ignore', '--no-verify-signatures'];
  const args = ['merge', '--ff-only', ...overruled, to];
  const { ok, stderr } = await tryGit(repository, args, { hooks: true, logs });
  if (!ok) throw new KaizenError('git', `git could not merge: ${lastLines(stderr, 6)}`, fix);
}

/** Takes an ended run's commits into the user's current branch, or changes nothing at all. */
export async function mergeRun(run: Run, force: boolean): Promise<Merged> {
  const { kept, settings } = run.refresh();
  if (!hasEnded(run.state)) {
    throw new KaizenError(
      'usage',
      `the run ${run.id} has not ended`,
      'End it with `kaizen stop`, which keeps its gains, or go on with `kaizen resume`.',
    );
  }
  if (kept.length === 0) checkNothingWaits(run.trail);
  if (!settings.origin || kept.length === 0)
    return { run_id: run.id, outcome: 'nothing to merge', into: null, commit: null, commits: 0 };
  return run.own(async () => {
    const [repository, head] = [run.trail.repository, headOf(run.state)];
    const destination = await originOf(repository);
    const [ours, into] = [destination.commit, destination.branch ?? 'HEAD'];
    const commits = Number((await tryGit(repository, ['rev-list', '--count', KEPT, `${ours}..${head}`])).stdout);
    const done = (outcome: Merged['outcome'], commit: string): Merged => {
      if (outcome !== 'already merged' || !run.state.mergedAt) run.record({ type: 'merged', commit, into });
      return { run_id: run.id, outcome, into, commit, commits };
    };
    if (into.startsWith('kaizen/') && into !== settings.origin?.branch) {
      const fix = `Go back to your own first, as with \`git switch ${settings.origin?.branch ?? 'BRANCH'}\`, then merge again.`;
      throw new KaizenError('usage', `you are on ${into}, a branch of kaizen's`, fix);
    }
    if (await isAncestor(repository, head, ours)) return done('already merged', ours);
    await checkMergeable(run.trail, force);
    await checkDestination(run.trail, destination, force);
    const isAhead = await isAncestor(repository, ours, head);
    const merge = isAhead
      ? { commit: head }
      : await mergeAside(repository, run.trail.workFolder, ours, head, `Merge ${branchOf(settings)}`);
    if (!merge.commit) {
      const fix = `Nothing was changed. Resolve it by hand with \`git merge ${branchOf(settings)}\`, or start a new run.`;
      throw new KaizenError('git', `${into} has moved on, and the run no longer merges: ${merge.conflict}`, fix);
    }
    await fastForward(repository, ours, merge.commit, run.folder);
    return done(isAhead ? 'fast-forward' : 'merged', merge.commit);
  });
}
