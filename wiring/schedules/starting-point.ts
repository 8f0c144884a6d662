import { git, isAncestor, splitNul } from '../../engine/process/git.js';
import { untilFree } from '../../engine/run/access.js';
import { mergeAside, treeOf } from '../../engine/run/landing/commits.js';
import { Run } from '../../engine/run/run.js';
import type { Plan } from '../../engine/run/start.js';
import { oneLine } from '../../engine/system/text.js';
import { branchTip, gitRootOf, originOf } from '../../engine/workspace/project.js';
import type { RunPlan } from '../runs.js';
import { measurers } from '../toolkit.js';
import { type EarlierRun, earlierRuns } from './earlier.js';

/** The commit that a scheduled run starts from, with notes that tell the user why. */
export interface StartingPoint extends Pick<Plan, 'base'> {
  /** The user's HEAD. Absent for a run in place. */
  head?: string;
  notes: string[];
}

const MERGE_WAIT_MS = 10 * 60_000;
const MAX_SQUASH_CANDIDATES = 100;
const MAX_SQUASH_PATHS = 50;
const PLAIN_DIFF = ['-p', '-U0', '--no-ext-diff', '--no-textconv', '--no-color', '--no-renames'];

async function patchIds(repository: string, patches: string): Promise<string[]> {
  const lines = patches ? await git(repository, ['patch-id', '--stable'], { input: `${patches}\n` }) : '';
  return lines.match(/^\w+/gm) ?? [];
}

/** Whether one of the user's commits holds the branch's whole change, whatever they did to those lines later. */
async function wasSquashed(repository: string, from: string, tip: string, head: string): Promise<boolean> {
  const paths = splitNul(await git(repository, ['diff-tree', '-r', '-z', '--name-only', from, tip]));
  const some = ['--', ...paths.slice(0, MAX_SQUASH_PATHS).map((path) => `:(literal)${path}`)];
  const [own] = await patchIds(
    repository,
    await git(repository, ['diff-tree', '-r', ...PLAIN_DIFF, from, tip, ...some]),
  );
  const range = [`-${MAX_SQUASH_CANDIDATES}`, '--no-merges', `${from}..${head}`];
  const input = await git(repository, ['rev-list', ...range, ...some]);
  if (!own || !input) return false;
  const theirs = await git(repository, ['diff-tree', '--stdin', '-r', ...PLAIN_DIFF, ...some], { input: `${input}\n` });
  return (await patchIds(repository, theirs)).includes(own);
}

async function buildOn(
  repository: string,
  head: string,
  { folder, summary, scheduled }: EarlierRun,
): Promise<StartingPoint> {
  const { run_id, head_commit, merged_at } = summary;
  const branch = summary.branch ?? '';
  const afresh = (why: string): StartingPoint => ({ notes: [`It starts afresh: ${branch} ${why}.`] });
  const tip = await branchTip(repository, branch);
  if (merged_at || (await isAncestor(repository, tip ?? head_commit ?? head, head))) return afresh('was merged');
  if (!tip) return afresh('was deleted');
  const on = (commit: string, how = ''): StartingPoint => ({
    base: { commit, run_id },
    notes: [`It builds on the unmerged ${branch}${how}. What this run keeps comes on top of those changes.`],
  });
  if (await isAncestor(repository, head, tip)) return on(tip);
  if (await wasSquashed(repository, scheduled.head ?? head, tip, head)) return afresh('was squash-merged');

  // The earlier run has ended, so its working folder is free for the merge. Its lock keeps `kaizen merge` out
  // meanwhile.
  const run = new Run(folder, measurers);
  await untilFree(run, MERGE_WAIT_MS);
  const unlock = run.trail.lock();
  const { commit, conflict = '' } = await mergeAside(repository, run.trail.workFolder, head, tip, branch).finally(
    unlock,
  );
  if (!commit) return afresh(`no longer merges with your branch (${oneLine(conflict, 300)}), and was left as it is`);
  const addsNothing = (await treeOf(repository, commit)) === (await treeOf(repository, head));
  return addsNothing ? afresh('was squash-merged, or rebased in') : on(commit, ', brought up to date');
}

/** The latest branch that a scheduled run left, with the user's commits since merged in; or else the user's HEAD. */
export async function startingPointFor(plan: RunPlan): Promise<StartingPoint> {
  if (plan.profile.workspace.mode !== 'worktree') return { notes: [] };
  const repository = gitRootOf(plan.project) ?? plan.project;
  const { commit: head } = await originOf(plan.project);
  const passed: string[] = [];
  for (const earlier of earlierRuns(plan)) {
    const { branch, adversarial_review, merged_at } = earlier.summary;
    if (!branch) continue;
    if (adversarial_review === 'flagged' && !merged_at) {
      passed.push(`It leaves out ${branch}, which was flagged.`);
    } else if (!(await isAncestor(repository, earlier.scheduled.head ?? '', head))) {
      // Building on it would bring in another branch's commits, or ones that the user has dropped.
      passed.push(`It leaves out ${branch}, which began from a commit that your current branch does not have.`);
    } else {
      const { base, notes } = await buildOn(repository, head, earlier);
      return { head, base, notes: [...passed.slice(0, 1), ...notes] };
    }
  }
  return { head, notes: passed.slice(0, 1) };
}
