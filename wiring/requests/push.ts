// Puts a run's commits on a branch of the remote. It pushes none of the user's own, and removes none of anybody's.
import { KaizenError } from '../../engine/errors.js';
import { branchOf } from '../../engine/loop/settings.js';
import { headOf } from '../../engine/loop/state.js';
import { git, isAncestor } from '../../engine/process/git.js';
import { type Choice, keepsMissingFrom } from '../../engine/run/landing/choice.js';
import { pickAside, signed, treeOf } from '../../engine/run/landing/commits.js';
import { measureBetween, remeasure } from '../../engine/run/landing/remeasure.js';
import type { Run } from '../../engine/run/run.js';
import { isAmong, type Keep, keepsIn } from '../../engine/trail/keeps.js';
import { noteRequest, readRequest } from './record.js';
import type { Remote } from './remote.js';
import { currentBranch } from './series.js';

export interface Pushed {
  branch: string;
  commit: string;
  base: string;
  /** The kept changes on the branch that the base lacks, those of earlier runs too. */
  keeps: Keep[];
  /** False where the branch had it all already. */
  isNew: boolean;
}

type Base = { branch: string; tip: string };

async function branchFor({ state: { settings } }: Run, remote: Remote): Promise<{ branch: string; tip?: string }> {
  const own = branchOf(settings);
  const { branch, isThere } = settings.pr
    ? await currentBranch(remote, settings.pr)
    : { branch: own, isThere: (await remote.branches(own)).tips.has(own) };
  return { branch, tip: isThere ? await remote.fetch(branch) : undefined };
}

async function chosenFor({ trail, id, state }: Run, onto: string, pick: Choice['pick']): Promise<Keep[]> {
  const { chosen } = await keepsMissingFrom(trail, onto, pick);
  // What earlier runs of a series pushed is the reviewers' to keep or drop.
  return state.settings.pr ? chosen.filter(({ run_id }) => run_id === id) : chosen;
}

/** The commit that the run's changes go on top of: the base, or what is on the branch and must stay. */
async function startFor(run: Run, base: Base, branch: string, tip: string | undefined, pick: Choice['pick']) {
  const { repository, folder, state } = run.trail;
  if (!tip) return base.tip;
  const { pr, origin } = state.settings;
  if (pr) {
    // Such a run began from the branch, with the base merged in. Since then, people may have added or dropped commits.
    const start = origin?.commit ?? tip;
    const hasDropped = (await keepsIn(repository, start, tip, base.tip)).length > 0;
    return !hasDropped && (await isAncestor(repository, tip, start)) ? start : tip;
  }
  const [there, wanted] = [await keepsIn(repository, tip, base.tip), await chosenFor(run, base.tip, pick)];
  const hasNoOther = there.every((keep) => wanted.some((each) => isAmong(each, [keep])));
  const isCurrent = hasNoOther && there.length === wanted.length && (await isAncestor(repository, base.tip, tip));
  if (!isCurrent && (tip === headOf(state) || readRequest(folder).own?.includes(tip))) return base.tip;
  if (hasNoOther && (there.length > 0 || wanted.length === 0)) return tip;
  throw new KaizenError(
    'git',
    `the remote's ${branch} has commits that somebody else pushed, and these would take their place`,
    'Nothing was pushed. Change that branch by hand, or rename it there.',
  );
}

/** The keeps on top of `onto`: measured again, unless they are the very files that the run ended with. */
async function build(run: Run, onto: string, target: string, pick: Choice['pick']) {
  const { repository, workFolder, state } = run.trail;
  const chosen = await chosenFor(run, onto, pick);
  if (chosen.length === 0) return undefined;
  const { commit, conflict } = await pickAside(repository, workFolder, onto, chosen);
  const fix = `Nothing was pushed. Choose other commits with --pick, or start a new run. If the run builds on commits of yours that ${target} lacks, push those first.`;
  if (!commit) throw new KaizenError('git', `the run's commits do not apply to ${target}: ${conflict}`, fix);
  if (commit === onto) return undefined;
  const isMeasured = !pick && (await treeOf(repository, commit)) === (await treeOf(repository, headOf(state)));
  return {
    commit,
    deltas: isMeasured ? undefined : await remeasure(run, { before: onto, after: commit }, chosen, fix),
  };
}

/** Undefined where the base has all of it already. The caller owns the run. */
export async function pushTo(run: Run, remote: Remote, base: Base, pick: Choice['pick']): Promise<Pushed | undefined> {
  const { repository, folder, state } = run.trail;
  const { branch, tip } = await branchFor(run, remote);
  const onto = await startFor(run, base, branch, tip, pick);
  const built = await build(run, onto, `${remote.name}/${onto === base.tip ? base.branch : branch}`, pick);
  const staying = onto === base.tip ? undefined : tip;
  const commit = built ? await signed(repository, built.commit, [base.tip, staying ?? base.tip]) : staying;
  const isInBase = !built && (await chosenFor(run, base.tip, pick)).length === 0;
  const keeps = commit && !isInBase ? await keepsIn(repository, commit, base.tip) : [];
  if (!commit || keeps.length === 0) return undefined;

  const earlier = readRequest(folder);
  if (earlier.commit !== commit) {
    const before = await git(repository, ['merge-base', base.tip, commit]);
    const isAlone = before === onto || (commit === headOf(state) && before === state.settings.origin?.commit);
    const deltas = isAlone ? built?.deltas : await measureBetween(run, { before, after: commit });
    // Noted first, so that a push which is cut off is still known for kaizen's own.
    const own = [...(earlier.own ?? []), ...(staying ? [] : [commit])];
    noteRequest(folder, { branch, commit, own, kpi_deltas: deltas });
  }
  run.signal.throwIfAborted();
  if (commit !== tip) await remote.push(commit, branch, tip, folder);
  return { branch, commit, base: base.branch, keeps, isNew: commit !== tip };
}
