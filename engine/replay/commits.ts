import type { Run } from '../loop/run.js';
import { branchOf, headOf } from '../loop/state.js';
import { isAncestor, tryGit } from '../system/git.js';
import { branchTip } from '../workspace/project.js';
import { type Claim, claim } from './claim.js';

/** A commit's id covers its files and its parent, so one that is there under its recorded id is unaltered. */
export async function checkCommits(run: Run): Promise<Claim[]> {
  const { kept, settings } = run.state;
  const commits = kept.flatMap(({ commit }) => commit ?? []);
  if (commits.length === 0) return [];
  const { stdout } = await tryGit(run.project, ['cat-file', '--batch-check'], { input: `${commits.join('\n')}\n` });
  const gone = commits.find((commit) => !stdout.includes(`${commit} commit`));
  const claims = [claim('The kept commits exist', gone && `${gone.slice(0, 7)} is gone from the repository`)];
  if (gone || !settings.origin) return claims;

  const [branch, head] = [branchOf(settings), headOf(run.state)];
  const tip = await branchTip(run.project, branch);
  const text = `${branch} holds exactly those commits`;
  if (tip)
    return [
      ...claims,
      claim(
        text,
        tip !== head && `it was altered: it is at ${tip.slice(0, 7)}, and the run left it at ${head.slice(0, 7)}`,
      ),
    ];
  const isMerged = await isAncestor(run.project, head, 'HEAD');
  return [
    ...claims,
    claim(
      text,
      !isMerged && 'the branch was deleted, and its commits are not in your history',
      'it was merged and deleted',
    ),
  ];
}
