// Runs that repeat share one pull request. Its branch is NAME; where that still holds an ended request, NAME-2, and so on.
// All that is needed is read from the remote, so a fresh clone goes on where another left off.
import type { DeadEnd } from '../../engine/loop/change.js';
import { commitOf, git, isAncestor, splitNul, tryGit } from '../../engine/process/git.js';
import { mergeAside } from '../../engine/run/landing/commits.js';
import { oneLine } from '../../engine/system/text.js';
import { isAmong, type Keep, keepsIn, subjectOf } from '../../engine/trail/keeps.js';
import { patchId } from '../../engine/workspace/patch.js';
import { workFolderOf } from '../../engine/workspace/place.js';
import { gitRootOf } from '../../engine/workspace/project.js';
import type { PullRequest } from './forges/forge.js';
import type { Destination } from './options.js';
import { Remote } from './remote.js';

/** How many of the latest branches, and of their closed requests, are looked at. */
const REMEMBERED = 5;

/** The branch that the series' next commits go to, and the requests that were closed unmerged. */
export async function currentBranch(remote: Remote, series: string) {
  const { tips } = await remote.branches(series, `${series}-*`);
  const nameOf = (number: number) => (number > 1 ? `${series}-${number}` : series);
  const numbers = [...tips.keys()].map((name) => (name === series ? 1 : Number(name.slice(series.length + 1)) || 0));
  const last = Math.max(0, ...numbers);
  const recent = Array.from({ length: Math.min(REMEMBERED, last + 1) }, (_, index) => nameOf(last + 1 - index));
  const requests = (await (await remote.requests).list(recent)).sort((a, b) => b.number - a.number);
  const open = requests.find(({ state, branch }) => state === 'open' && tips.has(branch));
  // A branch without a request was pushed just before a failure.
  const isUsedUp = last === 0 || requests.some(({ branch }) => branch === nameOf(last));
  const branch = open?.branch ?? nameOf(isUsedUp ? last + 1 : last);
  const closed = requests.filter(({ state }) => state === 'closed').slice(0, REMEMBERED);
  return { branch, isThere: tips.has(branch), open, closed };
}

async function deadEndOf(project: string, keep: Keep, { url }: PullRequest): Promise<DeadEnd> {
  const { commit, run_id, iteration } = keep;
  const paths = splitNul(
    await git(project, ['diff-tree', '-r', '-z', '--name-only', '--relative', `${commit}^`, commit]),
  );
  const contentAt = async (name: string) => {
    const { ok, stdout } = await tryGit(project, ['cat-file', 'blob', name]);
    return ok ? Buffer.from(stdout) : null;
  };
  const changes = [];
  for (const path of paths)
    changes.push({
      path,
      before: await contentAt(`${commit}^:./${path}`),
      after: await contentAt(`${commit}:./${path}`),
    });
  return {
    run_id,
    iteration,
    title: oneLine(subjectOf(keep).replace(/^kaizen\(.*?\): iteration \d+ — /, ''), 120),
    files: paths.slice(0, 3),
    reason: 'request_closed',
    why: `It was kept, but its pull request was closed unmerged: ${url}`,
    patch_id: patchId(changes),
  };
}

/** The changes of a closed request, except those that reached the base in another way. */
async function deadEndsOf(remote: Remote, project: string, request: PullRequest, base: string): Promise<DeadEnd[]> {
  const { head, number } = request;
  // A forge may have dropped the commits of an old request.
  if (!(await commitOf(project, head))) await remote.fetchRef(remote.location.forge.headRef(number)).catch(() => {});
  if (!(await commitOf(project, head))) return [];
  const [declined, taken] = [await keepsIn(project, head, base), await keepsIn(project, base, head)];
  const deadEnds = [];
  for (const keep of declined) if (!isAmong(keep, taken)) deadEnds.push(await deadEndOf(project, keep, request));
  return deadEnds;
}

/** The request's branch, with whatever people pushed there, and with the base merged in where that is possible. */
async function upToDate(remote: Remote, project: string, branch: string, base: { branch: string; tip: string }) {
  const { repository } = remote;
  const tip = await remote.fetch(branch);
  if (await isAncestor(repository, base.tip, tip)) return { commit: tip, how: '' };
  const folder = workFolderOf(`${project}/${branch}`, project);
  const { commit, conflict = '' } = await mergeAside(repository, folder, tip, base.tip, base.branch);
  return commit
    ? { commit, how: `, with ${base.branch} merged in` }
    : {
        commit: tip,
        how: `, which no longer merges with ${base.branch} (${oneLine(conflict, 200)}). Resolve that, or close its request`,
      };
}

/** Fetches, and says where the series' next run starts. Its parts go into `startRun`. */
export async function startOfSeries(project: string, series: string, destination: Destination) {
  const remote = await Remote.open(gitRootOf(project) ?? project, destination);
  const { branch, isThere, closed } = await currentBranch(remote, series);
  const base = await remote.fetchBase(destination.base);
  const dead_ends: DeadEnd[] = [];
  for (const request of closed.toReversed()) dead_ends.push(...(await deadEndsOf(remote, project, request, base.tip)));
  const { commit, how } = isThere ? await upToDate(remote, project, branch, base) : { commit: base.tip, how: '' };
  const note = `It starts from ${remote.name}/${isThere ? branch : base.branch}${how}.`;
  return { head: commit, base: { commit }, pr: series, dead_ends, notes: [note] };
}
