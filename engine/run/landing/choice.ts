// Which of a run's commits may be taken, by a merge or a pull request.
import { dirname, join } from 'node:path';
import { KaizenError } from '../../errors.js';
import { flaggedIterations } from '../../loop/doubts.js';
import { branchOf } from '../../loop/settings.js';
import { hasEnded, headOf } from '../../loop/state.js';
import { commitOf } from '../../process/git.js';
import { isAmong, type Keep, keepsIn } from '../../trail/keeps.js';
import { readSummary } from '../../trail/runs.js';
import type { Trail } from '../../trail/trail.js';
import { branchTip } from '../../workspace/project.js';

export interface Choice {
  /** Iteration numbers. Without them, the whole run and those that it builds on. */
  pick?: readonly number[];
  /** Also what the review flagged, or a run whose branch has moved. */
  force?: boolean;
}

/** Reads `1,3` and `2-4`. */
export function parsePick(text: string): number[] {
  const parts = text.split(/[\s,]+/).filter(Boolean);
  const ranges = parts.map((part) => /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(part));
  const numbers = ranges.map((range) => {
    const [from, to] = [Number(range?.[1]), Number(range?.[2] ?? range?.[1])];
    return Array.from({ length: to - from + 1 }, (_, index) => from + index);
  });
  if (numbers.length > 0 && numbers.every(({ length }) => length > 0)) return numbers.flat();
  const fix = 'Give the numbers of kept iterations, as in --pick 1,3. `kaizen status` lists them.';
  throw new KaizenError('usage', `--pick is ${JSON.stringify(text)}, which is no list of numbers`, fix);
}

/** After a night without gains, those of the night before still wait. */
function checkNothingWaits({ id, folder, state }: Trail, verb: string): void {
  const earlier = state.settings.builds_on && readSummary(join(dirname(folder), state.settings.builds_on));
  if (!earlier || earlier.merged_at) return;
  const message = `${id} kept nothing itself, and builds on ${earlier.run_id}`;
  throw new KaizenError('usage', message, `Take that with \`kaizen ${verb} ${earlier.run_id}\`.`);
}

function checkPick({ id, state: { kept, settings } }: Trail, pick: readonly number[]): void {
  if (!settings.origin)
    throw new KaizenError('usage', `${id} worked in place, so there is nothing to pick from`, 'Use `git revert`.');
  const unknown = pick.filter((number) => !kept.some(({ iteration }) => iteration === number));
  if (unknown.length === 0 && pick.length > 0) return;
  const list = kept.map(({ iteration, title }) => `\n  ${iteration}  ${title}`).join('');
  const message = pick.length > 0 ? `${id} has no commit for iteration ${unknown.join(', ')}` : 'nothing was picked';
  throw new KaizenError('usage', message, list ? `Pick among these:${list}` : 'It kept no change.');
}

/** Whether an ended run has commits at all. `verb` is the command that asks. */
export function hasCommits(trail: Trail, { pick }: Choice, verb: string): boolean {
  const state = trail.refresh();
  if (!hasEnded(state)) {
    const fix = 'End it with `kaizen stop`, which keeps its gains, or go on with `kaizen resume`.';
    throw new KaizenError('usage', `the run ${trail.id} has not ended`, fix);
  }
  if (state.discardedAt) {
    const fix = `Each kept change is still a diff.patch under ${join(trail.folder, 'iterations')}.`;
    throw new KaizenError('usage', `the run ${trail.id} was discarded`, fix);
  }
  if (pick) checkPick(trail, pick);
  if (state.kept.length === 0) checkNothingWaits(trail, verb);
  return Boolean(state.settings.origin) && state.kept.length > 0;
}

function checkUnflagged({ id, state, folder }: Trail, pick: Choice['pick'], verb: string): void {
  const flagged = flaggedIterations(state);
  if (!flagged.some((number) => pick?.includes(number) ?? true)) return;
  const findings = state.review?.findings.map(({ severity, text }) => `\n  ${severity}: ${text}`).join('');
  const others = state.kept.map(({ iteration }) => iteration).filter((number) => !flagged.includes(number));
  const rest = others.length > 0 ? ` To take the others: kaizen ${verb} ${id} --pick ${others.join(',')}.` : '';
  const anyway = `kaizen ${verb} ${id}${pick ? ` --pick ${pick.join(',')}` : ''} --force`;
  throw new KaizenError(
    'flagged',
    `the run ${id} was flagged${others.length > 0 ? `, for iteration ${flagged.join(', ')}` : ''}${findings}`,
    `Read ${join(folder, 'adversarial-review.md')}.${rest} To take the changes anyway: ${anyway}`,
  );
}

export async function checkTakeable(trail: Trail, { pick, force }: Choice, verb: string): Promise<void> {
  const { state, folder, repository } = trail;
  const [branch, head] = [branchOf(state.settings), headOf(state)];
  if (!force) checkUnflagged(trail, pick, verb);
  if (!(await commitOf(repository, head))) {
    const fix = `Each kept change is still a diff.patch under ${join(folder, 'iterations')}; \`git apply\` takes those of text files.`;
    throw new KaizenError('git', `the branch ${branch} and its commits are gone`, fix);
  }
  const tip = await branchTip(repository, branch);
  if (tip && tip !== head && !force && !pick) {
    const fix = `Take the branch as it is with \`git merge ${branch}\`, or only what the run measured with --force.`;
    throw new KaizenError('git', `${branch} has moved since the run measured it`, fix);
  }
}

/** The keeps that `onto` lacks: all of them, and those that were picked. `hasCopies`: it has others as new commits. */
export async function keepsMissingFrom({ state, repository }: Trail, onto: string, pick: Choice['pick']) {
  const head = headOf(state);
  const [ahead, theirs] = [await keepsIn(repository, head, onto), await keepsIn(repository, onto, head)];
  const missing = ahead.filter((keep) => !isAmong(keep, theirs));
  const picked = state.kept.filter(({ iteration }) => pick?.includes(iteration)).map(({ commit }) => commit);
  const isPicked = ({ commit }: Keep) => !pick || picked.includes(commit);
  return { missing, chosen: missing.filter(isPicked), hasCopies: missing.length < ahead.length };
}
