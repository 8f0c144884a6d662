// Whether a run's commits were taken. Git is asked, since people also merge by hand and through pull requests.
import { splitNul, tryGit } from '../../process/git.js';
import { record, text } from './loose.js';
import type { RunRow } from './views.js';

/** How many of the newest waiting runs are checked for a squash or a rebase. */
const SQUASH_CHECKS = 5;

export const buildsOn = (run: RunRow): string | null => text(record(run.trail, 'manifest.json')?.builds_on);

export const hasEnded = ({ status }: RunRow): boolean => status === 'done' || status === 'failed';

const linesOf = async (project: string, args: string[], input?: string[]): Promise<string[]> =>
  (await tryGit(project, args, { input: input && `${input.join('\n')}\n` })).stdout.split('\n').filter(Boolean);

/** The pairs of content and path in git's raw diff format. */
function versionsIn(raw: string): string[] {
  const parts = splitNul(raw);
  return parts.flatMap((part, index) => (/^\n?:/.test(part) ? `${part.split(' ')[3]} ${parts[index + 1]}` : []));
}

/** A squash or rebase makes new commits. They still carry the run's id, or leave its files just as it did. */
async function wasRewritten(run: RunRow, targets: string[]): Promise<boolean> {
  const { project, base_commit: base, head_commit: head } = run;
  if (!base || !head) return false;
  const raw = ['--raw', '--no-abbrev', '--no-renames', '--no-relative', '-z'];
  const made = versionsIn((await tryGit(project, ['diff-tree', '-r', ...raw, base, head])).stdout);
  if (made.length === 0) return false;
  const paths = made.slice(0, 200).map((version) => `:(top,literal)${version.slice(version.indexOf(' ') + 1)}`);
  const since = ['log', '--no-show-signature', '--format=%B', ...raw, '--ignore-missing', ...targets, `^${base}`];
  const { stdout: log } = await tryGit(project, [...since, '--', ...paths]);
  const seen = new Set(versionsIn(log));
  const trailers = log.split('\n').filter((line) => line.trim() === `Kaizen-Run: ${run.run_id}`);
  return made.every((version) => seen.has(version)) || trailers.length >= run.iterations_kept;
}

/** The branch that the user is on and those that runs began from, with their upstreams; never one of kaizen's. */
function targetsOf(branches: string[][], runs: RunRow[]): string[] {
  const bases = new Set(runs.slice(-20).map((run) => record(run.trail, 'manifest.json')?.base_branch));
  const isTarget = ([mark, name = '']: string[]) => !name.startsWith('kaizen/') && (mark === '*' || bases.has(name));
  const refs = branches.filter(isTarget).flatMap(([, name, upstream]) => [`refs/heads/${name}`, upstream ?? '']);
  return [...refs.filter(Boolean), ...(branches.some(([mark]) => mark === '*') ? [] : ['HEAD'])];
}

async function askGit(project: string, runs: RunRow[]): Promise<string[]> {
  const heads = runs.flatMap(({ head_commit }) => head_commit ?? []);
  const [refs, objects] = await Promise.all([
    linesOf(project, ['for-each-ref', '--format=%(HEAD)%09%(refname:lstrip=2)%09%(upstream)', 'refs/heads/']),
    heads.length > 0 ? linesOf(project, ['cat-file', '--batch-check=%(objectname)'], heads) : [],
  ]);
  const branches = refs.map((line) => line.split('\t'));
  const [names, present] = [new Set(branches.map(([, name]) => name)), new Set(objects)];
  const targets = targetsOf(branches, runs);
  const range = [...heads.filter((head) => present.has(head)), ...targets.map((target) => `^${target}`)];
  const apart = new Set(await linesOf(project, ['rev-list', '--ignore-missing', '--stdin'], range));
  for (const run of runs) {
    const isTaken = present.has(run.head_commit ?? '') && !apart.has(run.head_commit ?? '');
    run.merge = isTaken ? 'merged' : names.has(run.branch ?? '') ? 'waiting' : 'branch_deleted';
  }
  return targets;
}

/** Newest first, so that a whole chain of runs ends at its last. A flagged run stands in for no other. */
function markContained(runs: RunRow[]): void {
  const earlier = new Map(runs.map((run) => [run.run_id, run]));
  const isOpen = (run: RunRow | undefined) => run?.merge === 'waiting' || run?.merge === 'branch_deleted';
  const holders = new Map<string, RunRow>();
  const oldest = runs.findIndex(isOpen);
  for (const run of oldest < 0 ? [] : runs.slice(oldest).reverse()) {
    const holder = holders.get(run.run_id);
    if (holder && isOpen(run)) {
      run.merge = holder.merge === 'merged' ? 'merged' : 'contained';
      run.contained_in = holder.run_id;
    }
    const canHold = run.merge === 'merged' || (run.merge === 'waiting' && run.adversarial_review !== 'flagged');
    const last = holder ?? (canHold ? run : undefined);
    const base = last && buildsOn(run);
    if (last && base && earlier.has(base) && !holders.has(base)) holders.set(base, last);
  }
}

/** Sets `merge` and `contained_in`. Runs are given oldest first. */
export async function settleMerges(all: RunRow[]): Promise<void> {
  const hasCommits = (run: RunRow) => hasEnded(run) && run.branch && run.iterations_kept > 0;
  for (const run of all) if (run.merged_at) run.merge = 'merged';
  const unsure = all.filter((run) => !run.merge && hasCommits(run));
  for (const project of new Set(unsure.map((run) => run.project))) {
    const isHere = (run: RunRow) => run.project === project;
    const targets = await askGit(project, unsure.filter(isHere));
    const runs = all.filter(isHere);
    markContained(runs);
    const waiting = runs.filter(({ merge }) => merge === 'waiting').slice(-SQUASH_CHECKS);
    const rewritten = await Promise.all(waiting.map((run) => wasRewritten(run, targets)));
    const taken = new Set(waiting.filter((_, index) => rewritten[index]).map(({ run_id }) => run_id));
    for (const run of runs) if (taken.has(run.contained_in ?? run.run_id)) run.merge = 'merged';
  }
}
