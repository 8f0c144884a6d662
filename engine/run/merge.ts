import { KaizenError } from '../errors.js';
import { branchOf } from '../loop/settings.js';
import { headOf } from '../loop/state.js';
import { commitOf, git, isAncestor, splitNul, tryGit } from '../process/git.js';
import { lastLines, plural } from '../system/text.js';
import { type Keep, ownCommitsMissing } from '../trail/keeps.js';
import type { Trail } from '../trail/trail.js';
import type { Origin } from '../workspace/project.js';
import { originOf, uncommittedFiles, unfinishedCommand } from '../workspace/project.js';
import { type Choice, checkTakeable, hasCommits, keepsMissingFrom } from './landing/choice.js';
import { mergeAside, pickAside, signed, treeOf } from './landing/commits.js';
import { type Deltas, remeasure } from './landing/remeasure.js';
import type { Run } from './run.js';

export interface Merged {
  run_id: string;
  outcome: 'fast-forward' | 'merged' | 'picked' | 'already merged' | 'nothing to merge';
  into: string | null;
  commit: string | null;
  /** The kept changes that this merge took, with those of the runs that it builds on. */
  commits: number;
  /** The branch before and after, where the result had to be measured again. */
  kpi_deltas?: Deltas;
}

const STASH = 'Commit or stash that work, then merge again. Nothing was changed.';

/** A run that began on another branch, or before a rebase, would bring the user's own commits along. */
async function checkDestination({ id, state, repository }: Trail, { commit, branch }: Origin) {
  const { origin, builds_on } = state.settings;
  // What a person added to last night's branch is meant for where that branch goes.
  if (!origin || (builds_on && origin.branch === branch)) return;
  const count = await ownCommitsMissing(repository, commit, origin.commit);
  if (count === 0) return;
  const from = origin.branch && origin.branch !== branch ? ` of ${origin.branch}` : '';
  const own = state.kept.map(({ iteration }) => iteration).join(',');
  throw new KaizenError(
    'git',
    `the run began on top of ${plural(count, 'commit')}${from} that ${branch ?? 'HEAD'} does not have`,
    `Take only the run's changes with \`kaizen merge ${id} --pick ${own}\` or \`git cherry-pick ${origin.commit.slice(0, 7)}..${branchOf(state.settings)}\`, or all of it with --force.`,
  );
}

async function checkNotInTheWay(repository: string, from: string, to: string): Promise<void> {
  const touched = new Set(splitNul(await git(repository, ['diff-tree', '-r', '-z', '--name-only', from, to])));
  const inTheWay = (await uncommittedFiles(repository, '')).filter((path) => touched.has(path));
  if (inTheWay.length > 0)
    throw new KaizenError(
      'git',
      `you have uncommitted work in ${inTheWay.join(', ')}, which the run changed too`,
      STASH,
    );
}

async function fastForward({ repository, folder }: Trail, from: Origin, to: string): Promise<void> {
  const now = await originOf(repository);
  if (now.commit !== from.commit || now.branch !== from.branch)
    throw new KaizenError('git', 'HEAD moved while the result was checked', 'Merge again. Nothing was changed.');
  const overruled = ['--no-squash', '--no-autostash', '--no-overwrite-ignore', '--no-verify-signatures'];
  const args = ['merge', '--ff-only', ...overruled, to];
  const { ok, stderr } = await tryGit(repository, args, { hooks: true, logs: folder });
  if (!ok) throw new KaizenError('git', `git could not merge: ${lastLines(stderr, 6)}`, STASH);
}

const byHand = ({ state }: Trail, picked: Keep[] | undefined): string =>
  picked
    ? `git cherry-pick ${picked.map(({ commit }) => commit.slice(0, 10)).join(' ')}`
    : `git merge ${branchOf(state.settings)}`;

/** The commit that holds the destination and the whole run, or only the `picked` keeps. */
async function combine(trail: Trail, { commit: ours, branch }: Origin, picked: Keep[] | undefined) {
  const { repository, workFolder, state } = trail;
  const head = headOf(state);
  if (!picked && (await isAncestor(repository, ours, head))) return { commit: head, outcome: 'fast-forward' as const };
  const { commit, conflict } = picked
    ? await pickAside(repository, workFolder, ours, picked)
    : await mergeAside(repository, workFolder, ours, head, branchOf(state.settings));
  if (commit) return { commit, outcome: picked ? ('picked' as const) : ('merged' as const) };
  const into = branch ?? 'HEAD';
  const problem = picked
    ? `these commits do not apply to ${into}`
    : `${into} has moved on, and the run no longer merges`;
  const other = picked ? 'pick the commits that they build on too' : 'start a new run';
  const fix = `Nothing was changed. Resolve it by hand with \`${byHand(trail, picked)}\`, or ${other}.`;
  throw new KaizenError('git', `${problem}: ${conflict}`, fix);
}

async function mergeInto(run: Run, destination: Origin, choice: Choice): Promise<Merged> {
  const { trail, id } = run;
  const { repository, state } = trail;
  const [ours, into, head] = [destination.commit, destination.branch ?? 'HEAD', headOf(state)];
  // This says why, where the commits are gone.
  if (!(await commitOf(repository, head))) await checkTakeable(trail, choice, 'merge');
  const { missing, chosen, hasCopies } = await keepsMissingFrom(trail, ours, choice.pick);
  const done = (outcome: Merged['outcome'], commit = ours): Merged => {
    const isNew = commit !== ours;
    const isWhole = missing.length === chosen.length;
    if (isWhole && (isNew || !state.mergedAt)) run.record({ type: 'merged', commit, into });
    return { run_id: id, outcome, into, commit, commits: isNew ? chosen.length : 0 };
  };
  const isPicking = Boolean(choice.pick) || (hasCopies && !choice.force);
  if (isPicking ? chosen.length === 0 : await isAncestor(repository, head, ours)) return done('already merged');

  await checkTakeable(trail, choice, 'merge');
  const command = await unfinishedCommand(repository);
  if (command)
    throw new KaizenError('git', `a git ${command} is under way`, 'Finish it, then merge again. Nothing was changed.');
  if (!isPicking && !choice.force) await checkDestination(trail, destination);
  const picked = isPicking ? chosen : undefined;
  const { commit, outcome } = await combine(trail, destination, picked);
  if ((await treeOf(repository, commit)) === (await treeOf(repository, ours))) return done('already merged');
  await checkNotInTheWay(repository, ours, commit);

  const fix = `Nothing was changed. Pick other commits with --pick, or take these unchecked with \`${byHand(trail, picked)}\`.`;
  const kpi_deltas =
    outcome === 'fast-forward' ? undefined : await remeasure(run, { before: ours, after: commit }, chosen, fix);
  const result = await signed(repository, commit, [ours]);
  run.signal.throwIfAborted();
  await fastForward(trail, destination, result);
  return { ...done(outcome, result), kpi_deltas };
}

/** Takes an ended run's commits, or the picked ones, into the user's current branch. Or it changes nothing at all. */
export async function mergeRun(run: Run, force: boolean, pick?: readonly number[]): Promise<Merged> {
  if (!hasCommits(run.trail, { pick }, 'merge'))
    return { run_id: run.id, outcome: 'nothing to merge', into: null, commit: null, commits: 0 };
  return run.own(async () => {
    const destination = await originOf(run.trail.repository);
    const own = run.state.settings.origin?.branch;
    if (destination.branch?.startsWith('kaizen/') && destination.branch !== own) {
      const fix = `Go back to your own first, as with \`git switch ${own ?? 'BRANCH'}\`, then merge again.`;
      throw new KaizenError('usage', `you are on ${destination.branch}, a branch of kaizen's`, fix);
    }
    return mergeInto(run, destination, { force, pick });
  });
}
