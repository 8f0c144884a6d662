import { describeDelta } from '../loop/commit-message.js';
import type { Run } from '../loop/run.js';
import { branchOf, headOf } from '../loop/state.js';
import { git, isAncestor, tryGit } from '../system/git.js';
import { branchTip } from '../workspace/project.js';
import { type Claim, claim } from './claim.js';

/** The journal's hashes can be worked out anew by anyone; the commits are a second witness. */
async function mismatch(run: Run): Promise<string | undefined> {
  const { kept, settings, measurer } = run.state;
  let parent = settings.origin?.commit;
  for (const { commit = '', tree, iteration, deltas } of kept) {
    const [head = '', ...body] = (await git(run.project, ['cat-file', 'commit', commit])).split('\n\n');
    const lines = [...head.split('\n'), ...body.slice(-2).join('\n').split('\n')];
    const expected = [
      `tree ${tree}`,
      `parent ${parent}`,
      `Kaizen-Run: ${settings.run_id}`,
      `Kaizen-Iteration: ${iteration}`,
      `Kaizen-Measurer: ${measurer?.hash}`,
      ...Object.entries(deltas).map(([name, delta]) => describeDelta(name, delta)),
    ];
    const lacking = expected.find((line) => !lines.includes(line));
    if (lacking) return `${commit.slice(0, 7)} does not say "${lacking}"`;
    parent = commit;
  }
  return undefined;
}

async function checkBranch(run: Run): Promise<Claim> {
  const [branch, head] = [branchOf(run.state.settings), headOf(run.state)];
  const tip = await branchTip(run.project, branch);
  const text = `${branch} holds exactly those commits`;
  if (tip) {
    // The branch follows the journal, so in a run that was killed it may be a step behind.
    const isLeft = tip === head || (run.state.step !== 'ended' && (await isAncestor(run.project, tip, head)));
    return claim(
      text,
      !isLeft && `it was altered: it is at ${tip.slice(0, 7)}, and the run left it at ${head.slice(0, 7)}`,
    );
  }
  const holders = await git(run.project, ['for-each-ref', '--count=1', '--contains', head]);
  const isMerged = holders !== '' || (await isAncestor(run.project, head, 'HEAD'));
  return claim(text, !isMerged && 'the branch was deleted, and no other has its commits', 'it was merged and deleted');
}

/** A commit's id covers its files and its parent, so one that is there under its recorded id is unaltered. */
export async function checkCommits(run: Run): Promise<Claim[]> {
  const { kept, settings } = run.state;
  const commits = [settings.origin?.commit, ...kept.map(({ commit }) => commit)].filter(
    (commit) => commit !== undefined,
  );
  if (commits.length === 0) return [];
  const { stdout } = await tryGit(run.project, ['cat-file', '--batch-check'], { input: `${commits.join('\n')}\n` });
  const gone = commits.find((commit) => !stdout.includes(`${commit} commit`));
  const exist = claim('The commits exist', gone && `${gone.slice(0, 7)} is gone from the repository`);
  if (gone || !settings.origin || kept.length === 0) return [exist];
  return [exist, claim('The commits agree with the journal', await mismatch(run)), await checkBranch(run)];
}
