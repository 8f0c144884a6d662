import { applyPatch } from 'diff';
import { branchOf } from '../../loop/settings.js';
import { hasEnded, headOf } from '../../loop/state.js';
import { git, isAncestor, tryGit } from '../../process/git.js';
import type { KpiDelta } from '../../ratchet/index.js';
import type { Trail } from '../../trail/trail.js';
import type { FileChange } from '../../workspace/change.js';
import { patchOf } from '../../workspace/patch.js';
import { branchTip } from '../../workspace/project.js';
import type { Claim } from './claim.js';
import { claim } from './claim.js';

/** A message gives a number to four digits or more. */
function isRoundingOf(value: number, shown: number): boolean {
  const precisions = Array.from({ length: 14 }, (_, index) => index + 4);
  return (
    precisions.some((digits) => Number(value.toPrecision(digits)) === shown) ||
    (Math.abs(value) >= 1000 && Math.round(value) === shown)
  );
}

/** Whether a line names the KPI and then gives its numbers in order, whatever words are between them. */
function tellsDelta(line: string, name: string, { before, after, delta, interval }: KpiDelta): boolean {
  if (before === null || after === null || delta === null) return true;
  const at = line.indexOf(name);
  const shown = at < 0 ? [] : (line.slice(at + name.length).match(/-?\d+(\.\d+)?(e[+-]?\d+)?/g) ?? []).map(Number);
  const values = delta === 0 ? [before, after] : [before, after, delta, ...(interval ?? [])];
  return (
    shown.reduce((left, number) => (isRoundingOf(left[0] ?? Number.NaN, number) ? left.slice(1) : left), values)
      .length === 0
  );
}

/** The journal's hashes can be worked out anew by anyone; the commits are a second witness. */
async function mismatch({ state, project }: Trail): Promise<string | undefined> {
  const { kept, settings, measurer } = state;
  let parent = settings.origin?.commit;
  for (const { commit = '', tree, iteration, deltas } of kept) {
    const [head = '', ...body] = (await git(project, ['cat-file', 'commit', commit])).split('\n\n');
    // A line above the project's limit is folded.
    const ending = body.slice(-2).join('\n').replaceAll('\n  ', ' ').replaceAll('\u200b', '');
    const lines = [...head.split('\n'), ...ending.split('\n')];
    const expected = [
      `tree ${tree}`,
      `parent ${parent}`,
      `Kaizen-Run: ${settings.run_id}`,
      `Kaizen-Iteration: ${iteration}`,
      `Kaizen-Measurer: ${measurer?.hash}`,
    ];
    const lacking = expected.find((line) => !lines.includes(line));
    if (lacking) return `${commit.slice(0, 7)} does not say "${lacking}"`;
    const untold = Object.entries(deltas).find(([name, delta]) => !lines.some((line) => tellsDelta(line, name, delta)));
    if (untold) return `${commit.slice(0, 7)} does not give the journal's numbers for ${untold[0]}`;
    parent = commit;
  }
  return undefined;
}

async function checkBranch({ state, project }: Trail): Promise<Claim> {
  const [branch, head] = [branchOf(state.settings), headOf(state)];
  const tip = await branchTip(project, branch);
  const text = `${branch} holds exactly those commits`;
  if (tip) {
    // The branch follows the journal, so in a run that was killed it may be a step behind.
    const isLeft = tip === head || (!hasEnded(state) && (await isAncestor(project, tip, head)));
    return claim(
      text,
      !isLeft && `it was altered: it is at ${tip.slice(0, 7)}, and the run left it at ${head.slice(0, 7)}`,
    );
  }
  const holders = await git(project, ['for-each-ref', '--count=1', '--contains', head]);
  const isMerged = holders !== '' || (await isAncestor(project, head, 'HEAD'));
  return claim(text, !isMerged && 'the branch was deleted, and no other has its commits', 'it was merged and deleted');
}

/** A commit's id covers its files and its parent, so one that is there under its recorded id is unaltered. */
export async function checkCommits(trail: Trail): Promise<Claim[]> {
  const { state, project } = trail;
  const { kept, settings } = state;
  const commits = [settings.origin?.commit, ...kept.map(({ commit }) => commit)].filter(
    (commit) => commit !== undefined,
  );
  if (commits.length === 0) return [];
  const { stdout } = await tryGit(project, ['cat-file', '--batch-check'], { input: `${commits.join('\n')}\n` });
  const gone = commits.find((commit) => !stdout.includes(`${commit} commit`));
  const exist = claim('The commits exist', gone && `${gone.slice(0, 7)} is gone from the repository`);
  if (gone || !settings.origin || kept.length === 0) return [exist];
  return [exist, claim('The commits agree with the journal', await mismatch(trail)), await checkBranch(trail)];
}

// Whether a patch makes a change. Many patches do: each diff algorithm, and each amount of context, gives another.

/** Latin-1 is one character a byte, so that the comparison is exact in any encoding. */
const textOf = (bytes: Buffer | null): string => bytes?.toString('latin1') ?? '';

/** The header names the file and its modes. Only for a binary file do the ids in its `index` line stand for content. */
function partsOf(section: string): { header: string; hunks: string } {
  const start = section.indexOf('\n@@ ') + 1 || section.length;
  const header = section.slice(0, start);
  const isBinary = header.includes('\nBinary files ');
  return { header: isBinary ? header : header.replace(/\nindex .*/, ''), hunks: section.slice(start) };
}

function turnsInto(hunks: string, { before, after }: FileChange): boolean {
  try {
    return applyPatch(textOf(before), `--- a\n+++ b\n${hunks}`, { autoConvertLineEndings: false }) === textOf(after);
  } catch {
    return false;
  }
}

export function isPatchOf(patch: Buffer | undefined, changes: readonly FileChange[]): boolean {
  const sections = textOf(patch ?? null).split(/(?<=\n)(?=diff --git )/);
  const found = new Map(sections.map(partsOf).map(({ header, hunks }) => [header, hunks]));
  return (
    sections.length === changes.length &&
    changes.every((change) => {
      const own = partsOf(textOf(patchOf([change])));
      const hunks = found.get(own.header);
      return hunks !== undefined && (own.hunks ? turnsInto(hunks, change) : hunks === '');
    })
  );
}
