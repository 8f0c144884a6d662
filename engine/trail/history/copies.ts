// Compares a run with the user's branch by content. That finds its changes in commits that have lost its trailers, and
// tells whether the rest would still merge.
import { splitNul, tryGit } from '../../process/git.js';
import { oneLine, plural } from '../../system/text.js';
import { ownCommitsMissing } from '../keeps.js';
import { record } from './loose.js';
import type { RunRow } from './views.js';

interface Comparison {
  /** The branch has all that the run changed. */
  isWhole: boolean;
  /** The run's commits of which the branch has a copy. */
  copied: string[];
  conflicts: string[];
  /** How many commits of the user's the run began on that the branch lacks. */
  missing: number;
}

const MAX_REMEMBERED = 1000;
/** Commits never change, so a dashboard need not ask git again at each refresh. */
const remembered = new Map<string, Promise<Comparison>>();

/** The pairs of content and path in git's raw diff format. */
function versionsIn(raw: string): string[] {
  const parts = splitNul(raw);
  return parts.flatMap((part, index) => (/^\n?:/.test(part) ? `${part.split(' ')[3]} ${parts[index + 1]}` : []));
}

/** Each file has been just as the run left it, whatever was done to it later. */
async function hadItsFiles(project: string, base: string, head: string, tips: string[]): Promise<boolean> {
  const raw = ['--raw', '--no-abbrev', '--no-renames', '--no-relative', '-z'];
  const made = versionsIn((await tryGit(project, ['diff-tree', '-r', ...raw, base, head])).stdout);
  if (made.length === 0) return false;
  const paths = made.slice(0, 200).map((version) => `:(top,literal)${version.slice(version.indexOf(' ') + 1)}`);
  const since = ['log', '--no-show-signature', '--format=', ...raw, ...tips, `^${base}`];
  const seen = new Set(versionsIn((await tryGit(project, [...since, '--', ...paths])).stdout));
  return made.every((version) => seen.has(version));
}

/** It touches no file. Git before 2.38 cannot do this, and then nothing is found. */
async function trialMerge(project: string, ours: string, head: string) {
  const { stdout } = await tryGit(project, [
    'merge-tree',
    '--write-tree',
    '--name-only',
    '--no-messages',
    '-z',
    ours,
    head,
  ]);
  const [tree, ...conflicts] = splitNul(stdout);
  const own = (await tryGit(project, ['rev-parse', `${ours}^{tree}`])).stdout.trim();
  return { addsNothing: tree === own && conflicts.length === 0, conflicts };
}

async function compare(project: string, base: string, head: string, ours: string, tips: string[]): Promise<Comparison> {
  const [hadFiles, { addsNothing, conflicts }, cherry, missing] = await Promise.all([
    hadItsFiles(project, base, head, tips),
    trialMerge(project, ours, head),
    tryGit(project, ['cherry', ours, head, base]),
    ownCommitsMissing(project, ours, base).catch(() => 0),
  ]);
  return { isWhole: hadFiles || addsNothing, copied: cherry.stdout.match(/(?<=^- )\w+/gm) ?? [], conflicts, missing };
}

function obstacleOf(run: RunRow, { conflicts, missing }: Comparison): string | null {
  // The rest of a run is picked and not merged, so a trial merge says nothing about it.
  if (run.keeps.some(({ taken }) => taken)) return null;
  if (conflicts.length > 0) return `it conflicts with your branch in ${oneLine(conflicts.join(', '), 200)}`;
  if (missing === 0 || record(run.trail, 'manifest.json')?.builds_on) return null;
  return `it began on top of ${plural(missing, 'commit')} that your branch does not have`;
}

/** `ours` is the commit that the user is on, and `tips` are all those in which the run counts as taken. */
export async function compareWithBranch(run: RunRow, ours: string, tips: string[]): Promise<void> {
  const { project, base_commit: base, head_commit: head } = run;
  if (!base || !head || !ours || [ours, ...tips].every((tip) => tip === base)) return;
  const key = [project, base, head, ours, ...tips].join(' ');
  if (remembered.size > MAX_REMEMBERED) remembered.clear();
  const asked = remembered.get(key) ?? compare(project, base, head, ours, tips);
  remembered.set(key, asked);
  const found = await asked;
  if (found.isWhole) run.merge = 'merged';
  for (const keep of run.keeps) keep.taken ||= found.copied.includes(keep.commit ?? '');
  run.obstacle ??= obstacleOf(run, found);
}
