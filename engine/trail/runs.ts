import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { entryAt, namesIn, readJson, writeAtomic } from '../system/files.js';
import { waitForLock } from '../system/lock.js';
import { kaizenHome } from '../system/package.js';
import { gitRootOf } from '../workspace/project.js';
import { type Summary, summarySchema } from './records.js';

const RUN_ID = /^\d{4}-\d\d-\d\d-(.+)-(\d{3,})$/;

export const runsFolder = (project: string, user: boolean): string =>
  user ? join(kaizenHome(), 'runs') : join(project, '.kaizen', 'runs');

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
  // A folder that ignores itself needs no line in the user's .gitignore.
  if (!entryAt(join(folder, '.gitignore'))?.size) writeAtomic(join(folder, '.gitignore'), '*\n');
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

function startOf(run: string): { at: string; project?: string } {
  const manifest = readJson(join(run, 'manifest.json')) as { started_at?: unknown; project?: string } | undefined;
  const born = entryAt(join(run, 'events.jsonl'))?.birthtime.toISOString() ?? '';
  return { at: typeof manifest?.started_at === 'string' ? manifest.started_at : born, project: manifest?.project };
}

/** A run in the project's own folder, or a user's run whose `owner` it is. */
export const isOf = (project: string, run: string, owner?: string): boolean =>
  run.startsWith(`${project}/`) || owner === project;

/** The folders of the project's runs and the user's that have a journal, newest first. */
export function journaledRuns(project: string): string[] {
  const folders = new Set([runsFolder(project, false), runsFolder(project, true)]);
  const runs = [...folders]
    .flatMap((folder) => namesIn(folder).map((id) => join(folder, id)))
    .filter((run) => entryAt(join(run, 'events.jsonl'))?.size)
    .map((run) => ({ run, ...startOf(run) }));
  const rank = (each: (typeof runs)[number]) => Number(isOf(project, each.run, each.project));
  return runs.sort((a, b) => rank(b) - rank(a) || b.at.localeCompare(a.at)).map(({ run }) => run);
}

/** In a repository, a command without a run's id must not act on the files of another project. */
function checkIsOf(project: string, run: string): void {
  const owner = startOf(run).project;
  if (isOf(project, run, owner) || !gitRootOf(project)) return;
  const fix = `Your latest run is in ${owner}. To act on it from here, name it: ${basename(run)}`;
  throw new KaizenError('usage', `there are no runs in ${project}`, fix);
}

/** The folder of the run with this id, or with an id that ends so; without one, of the latest. */
export function findRun(project: string, id?: string): string {
  if (id && parseRunId(id) && !id.includes('/')) {
    const exact = [false, true].map((user) => join(runsFolder(project, user), id)).find((run) => existsSync(run));
    if (exact) return exact;
  }
  const runs = journaledRuns(project);
  const matches = id && id !== 'latest' ? runs.filter((run) => run.endsWith(`-${id}`)) : runs.slice(0, 1);
  if (!id && matches[0]) checkIsOf(project, matches[0]);
  if (matches.length === 1 && matches[0]) return matches[0];
  if (runs.length === 0) {
    throw new KaizenError('usage', `there are no runs in ${project}`, 'Start one with `kaizen run code-refactoring`.');
  }
  const known = (matches.length > 0 ? matches : runs).slice(0, 5).map((run) => run.split('/').at(-1));
  const problem = matches.length > 0 ? `"${id}" fits several runs` : `there is no run "${id}"`;
  throw new KaizenError('usage', problem, `Name one of: ${known.join(', ')}. \`kaizen history\` lists all.`);
}
