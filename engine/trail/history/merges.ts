// Whether a run's commits were taken. Git is asked, since people also merge by hand and through pull requests, and reset.
import { tryGit } from '../../process/git.js';
import { keepsIn } from '../keeps.js';
import { compareWithBranch } from './copies.js';
import { mergedInto } from './journals.js';
import { record, text } from './loose.js';
import type { RunRow } from './views.js';

/** How many of a project's newest open runs get the checks that take git some work for each. */
const CLOSE_LOOKS = 10;

export const buildsOn = (run: RunRow): string | null => text(record(run.trail, 'manifest.json')?.builds_on);

export const hasEnded = ({ status }: RunRow): boolean => status === 'done' || status === 'failed';

const isOpen = ({ merge }: RunRow): boolean => merge !== null && merge !== 'merged';

const linesOf = async (project: string, args: string[], input?: string[]): Promise<string[]> =>
  (await tryGit(project, args, { input: input && `${input.join('\n')}\n` })).stdout.split('\n').filter(Boolean);

/** The branch that the user is on and those that runs began from, with their upstreams; never one of kaizen's. */
function targetsOf(branches: string[][], runs: RunRow[]): string[] {
  const bases = new Set(runs.slice(-20).map((run) => record(run.trail, 'manifest.json')?.base_branch));
  const isTarget = ([mark, name = '']: string[]) => !name.startsWith('kaizen/') && (mark === '*' || bases.has(name));
  const refs = branches.filter(isTarget).flatMap(([, name, upstream]) => [`refs/heads/${name}`, upstream ?? '']);
  const isDetached = !branches.some(([mark]) => mark === '*');
  return [...(isDetached ? ['HEAD'] : []), ...refs.filter(Boolean)];
}

/** Settles each run by whether a target has its very commits. `tips` are the targets' commits. */
async function askGit(project: string, runs: RunRow[]) {
  const heads = runs.flatMap(({ head_commit }) => head_commit ?? []);
  const format = '--format=%(HEAD)%09%(refname:lstrip=2)%09%(upstream)%09%(objectname)';
  const branches = (await linesOf(project, ['for-each-ref', format, 'refs/heads/'])).map((line) => line.split('\t'));
  const targets = targetsOf(branches, runs);
  const found = await linesOf(project, ['cat-file', '--batch-check=%(objectname)'], ['HEAD', ...targets, ...heads]);
  const present = new Set(found.filter((line) => !line.includes(' ')));
  const [ours = '', ...tips] = found.slice(0, targets.length + 1).filter((line) => present.has(line));
  const range = [...heads.filter((head) => present.has(head)), ...tips.map((tip) => `^${tip}`)];
  const apart = new Set(await linesOf(project, ['rev-list', '--stdin'], range));
  const ends = new Map(branches.map(([, name, , commit]) => [name, commit]));
  for (const run of runs) {
    const [head, end] = [run.head_commit ?? '', ends.get(run.branch ?? '')];
    const isTaken = present.has(head) ? !apart.has(head) : Boolean(run.merged_at);
    run.merge = isTaken ? 'merged' : run.discarded_at ? 'discarded' : end ? 'waiting' : 'branch_deleted';
    if (run.merge === 'waiting' && end !== head) run.obstacle = 'its branch has moved since the run measured it';
  }
  return { targets, ours, tips: [...new Set(tips)] };
}

/** The title is compared too, since a run in a colleague's clone may have the same id. */
async function markPicked(project: string, runs: RunRow[], tips: string[]): Promise<void> {
  const since = runs[0]?.base_commit;
  const newer = tips.filter((tip) => since && tip !== since);
  const logs = await Promise.all(newer.map((tip) => keepsIn(project, tip, since ?? '').catch(() => [])));
  const messages = new Map(logs.flat().map(({ run_id, iteration, message }) => [`${run_id} ${iteration}`, message]));
  for (const { run_id, keeps } of runs)
    for (const keep of keeps)
      keep.taken = Boolean(
        messages.get(`${run_id} ${keep.iteration}`)?.toLowerCase().includes(keep.title.slice(0, 20).toLowerCase()),
      );
}

function markWhole(runs: RunRow[]): void {
  for (const run of runs) if (run.keeps.length > 0 && run.keeps.every(({ taken }) => taken)) run.merge = 'merged';
}

/** A recorded merge stands, unless it went into one of the targets, which has lost it since. */
function trustRecords(runs: RunRow[], targets: string[]): void {
  const recorded = runs.filter((run) => run.merged_at && isOpen(run));
  for (const [age, run] of recorded.toReversed().entries()) {
    const into = age < CLOSE_LOOKS && mergedInto(run);
    if (!into || !targets.includes(into === 'HEAD' ? into : `refs/heads/${into}`)) run.merge = 'merged';
  }
}

/** Newest first, so that a whole chain of runs ends at its last. A flagged run stands in for no other. */
function markContained(runs: RunRow[]): void {
  const earlier = new Map(runs.map((run) => [run.run_id, run]));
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

async function settleProject(project: string, runs: RunRow[]): Promise<void> {
  const { targets, ours, tips } = await askGit(project, runs);
  await markPicked(project, runs.filter(isOpen), tips);
  markWhole(runs);
  trustRecords(runs, targets);
  markContained(runs);
  const newest = (...states: RunRow['merge'][]) =>
    runs.filter(({ merge }) => states.includes(merge)).slice(-CLOSE_LOOKS);
  const unsure = [...newest('waiting'), ...newest('branch_deleted', 'discarded')];
  await Promise.all(unsure.map((run) => compareWithBranch(run, ours, tips)));
  markWhole(unsure);
  const whole = new Set(unsure.filter(({ merge }) => merge === 'merged').map(({ run_id }) => run_id));
  for (const run of runs) {
    if (whole.has(run.contained_in ?? '')) run.merge = 'merged';
    if (run.merge !== 'waiting') run.obstacle = null;
    if (run.merge === 'merged') for (const keep of run.keeps) keep.taken = true;
    run.iterations_taken = run.keeps.filter(({ taken }) => taken).length;
  }
}

/** Sets `merge`, `contained_in`, `obstacle`, and which keeps are taken. Runs are given oldest first. */
export async function settleMerges(all: RunRow[]): Promise<void> {
  const runs = all.filter((run) => hasEnded(run) && run.branch && run.iterations_kept > 0);
  const projects = [...new Set(runs.map(({ project }) => project))];
  await Promise.all(
    projects.map((project) =>
      settleProject(
        project,
        runs.filter((run) => run.project === project),
      ),
    ),
  );
}
