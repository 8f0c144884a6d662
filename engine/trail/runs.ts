import { basename, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { entryAt, namesIn, readJson } from '../system/files.js';
import { waitForLock } from '../system/lock.js';
import { kaizenHome } from '../system/package.js';
import { gitRootOf } from '../workspace/project.js';
import { runsWithBranch } from './ask-git.js';
import { adoptRuns, ownerOf } from './owner.js';
import { type Summary, summarySchema } from './records.js';
import { ignoreItself, restoreTrails } from './restore.js';

const RUN_ID = /^\d{4}-\d\d-\d\d-(.+)-(\d{3,})$/;

export const runsFolder = (project: string, user: boolean): string =>
  user ? join(kaizenHome(), 'runs') : join(project, '.kaizen', 'runs');

/**
 * The folders of the project's runs, and of the user's. It first brings back the trails that git has cleaned away, and
 * the user's runs from before the project was moved.
 */
export function recoverRuns(project: string): { own: string[]; user: string[] } {
  const [own, user] = [runsFolder(project, false), runsFolder(project, true)];
  const spares = restoreTrails(project, own);
  const ids = namesIn(own).filter((id) => !spares.some((spare) => basename(spare) === id));
  const trails = [...ids.map((id) => `${own}/${id}`), ...spares];
  // In the home folder, the project's runs are the user's.
  if (own === user) return { own: trails, user: [] };
  adoptRuns(
    project,
    user,
    trails.map((trail) => basename(trail)),
  );
  return { own: trails, user: namesIn(user).map((id) => `${user}/${id}`) };
}

const allRuns = (project: string): string[] => Object.values(recoverRuns(project)).flat();

export function parseRunId(id: string): { profile: string; number: number } | undefined {
  const [, profile, number] = RUN_ID.exec(id) ?? [];
  return profile ? { profile, number: Number(number) } : undefined;
}

/** The folders of one profile's runs, newest first. */
export function runsOf(folder: string, profile: string): string[] {
  return namesIn(folder)
    .filter((id) => parseRunId(id)?.profile === profile)
    .sort((a, b) => (parseRunId(b)?.number ?? 0) - (parseRunId(a)?.number ?? 0))
    .map((id) => join(folder, id));
}

/** A run's summary, if it is whole and one of ours. */
export function readSummary(run: string): Summary | undefined {
  return summarySchema.safeParse(readJson(join(run, 'summary.json'))).data;
}

function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/**
 * Takes the id of a profile's next run, and lets `begin` make its folder and first event before another run can start.
 * `taken` are ids in use elsewhere, such as in branch names.
 */
export async function claimRunFolder<T>(
  folder: string,
  profile: string,
  taken: readonly string[],
  begin: (id: string) => Promise<T>,
): Promise<T> {
  ignoreItself(folder);
  const release = await waitForLock(join(folder, '.numbering'));
  try {
    const ids = [...namesIn(folder), ...taken].map(parseRunId).filter((id) => id?.profile === profile);
    const number = ids.reduce((highest, id) => Math.max(highest, id?.number ?? 0), 0) + 1;
    const id = `${today()}-${profile}-${String(number).padStart(3, '0')}`;
    return await begin(id);
  } finally {
    release();
  }
}

function startOf(run: string): string {
  const manifest = readJson(join(run, 'manifest.json')) as { started_at?: unknown } | undefined;
  if (typeof manifest?.started_at === 'string') return manifest.started_at;
  return entryAt(join(run, 'events.jsonl'))?.birthtime.toISOString() ?? '';
}

/** A run in the project's own folder, or a user's run whose `owner` it is. */
export const isOf = (project: string, run: string, owner?: string): boolean =>
  run.startsWith(`${project}/`) || owner === project;

const belongsTo = (project: string, run: string): boolean => isOf(project, run) || ownerOf(run) === project;

/** The folders of the project's runs and the user's that have a journal, newest first. */
export function journaledRuns(project: string): string[] {
  return allRuns(project)
    .filter((run) => entryAt(join(run, 'events.jsonl'))?.size)
    .map((run) => ({ run, at: startOf(run), rank: Number(belongsTo(project, run)) }))
    .sort((a, b) => b.rank - a.rank || b.at.localeCompare(a.at))
    .map(({ run }) => run);
}

/** A branch may outlive its trail and the spare: it was fetched, or an earlier release made it. */
function checkNoBranch(project: string, fits: (id: string) => boolean): void {
  const hasTrail = (id: string) => allRuns(project).some((run) => basename(run) === id);
  const id = runsWithBranch(project)?.find((each) => parseRunId(each) && fits(each) && !hasTrail(each));
  if (!id) return;
  throw new KaizenError(
    'usage',
    `the trail of ${id} is gone, and with it the review's verdict; its branch is still there`,
    `Read its changes with \`git log -p HEAD..kaizen/${id}\`, and take them with: git merge kaizen/${id}`,
  );
}

/** The folder of the run with this id, or with an id that ends so; without one, of the latest. */
export function findRun(project: string, id?: string): string {
  if (id && parseRunId(id) && !id.includes('/')) {
    const exact = allRuns(project).find((run) => basename(run) === id);
    if (exact) return exact;
  }
  const isLatest = !id || id === 'latest';
  const fits = (run: string) => isLatest || run === id || run.endsWith(`-${id}`);
  const runs = journaledRuns(project);
  const fitting = isLatest ? runs.slice(0, 1) : runs.filter(fits);
  const own = fitting.filter((run) => belongsTo(project, run));
  if (own.length === 0) checkNoBranch(project, fits);
  // In a repository, only a whole id may lead to the files of another project.
  if (own.length === 0 && fitting[0] && gitRootOf(project)) {
    const fix = `${isLatest ? 'Your latest run is' : 'There is one'} in ${ownerOf(fitting[0])}. To act on it from here, name it: ${basename(fitting[0])}`;
    throw new KaizenError('usage', `there ${isLatest ? 'are no runs' : `is no run "${id}"`} in ${project}`, fix);
  }
  const matches = own.length > 0 ? own : fitting;
  if (matches.length === 1 && matches[0]) return matches[0];
  if (runs.length === 0) {
    throw new KaizenError('usage', `there are no runs in ${project}`, 'Start one with `kaizen run code-refactoring`.');
  }
  const known = (matches.length > 0 ? matches : runs).slice(0, 5).map((run) => basename(run));
  const problem = matches.length > 0 ? `"${id}" fits several runs` : `there is no run "${id}"`;
  throw new KaizenError('usage', problem, `Name one of: ${known.join(', ')}. \`kaizen history\` lists all.`);
}
