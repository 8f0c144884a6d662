// A trail outside its project notes where that is. One under KAIZEN_HOME has to recognise it after a move.
import { join, relative } from 'node:path';
import { z } from 'zod';
import { entryAt, namesIn, readJson, readText, toJson, writeAtomic } from '../system/files.js';
import { FORMAT_VERSION } from '../system/package.js';
import { gitRootOf } from '../workspace/project.js';
import { runsWithBranch } from './ask-git.js';

export const OWNER_FILE = 'project.json';

const placeSchema = z.object({ project: z.string(), folder_id: z.string().optional() });
const startSchema = z.object({
  settings: z.object({ origin: z.object({ prefix: z.string(), commit: z.string().regex(/^[0-9a-f]+$/) }) }),
});

/** Outlasts a rename. The time of birth tells the folder from a later one that got the same inode. */
function folderId(project: string): string | undefined {
  const entry = entryAt(project);
  return entry?.birthtimeMs ? `${entry.ino}:${entry.birthtimeMs}` : undefined;
}

const placeOf = (trail: string) =>
  placeSchema.safeParse(readJson(join(trail, OWNER_FILE)) ?? readJson(join(trail, 'manifest.json'))).data;

/** The project that a user's run belongs to now. */
export const ownerOf = (trail: string): string | undefined => placeOf(trail)?.project;

export const notedOwner = (trail: string): string | undefined =>
  placeSchema.safeParse(readJson(join(trail, OWNER_FILE))).data?.project;

export function noteOwner(trail: string, project: string): void {
  const place = { format_version: FORMAT_VERSION, project, folder_id: folderId(project) };
  writeAtomic(join(trail, OWNER_FILE), toJson(place));
  const summary = readJson(join(trail, 'summary.json'));
  if (summary) writeAtomic(join(trail, 'summary.json'), toJson({ ...summary, project }));
}

/** The run's branch is here and holds its first commit, and the project is the same part of the repository. */
function beganIn(project: string, trail: string, id: string): boolean {
  try {
    const [first = ''] = (readText(join(trail, 'events.jsonl')) ?? '').split('\n', 1);
    const { prefix, commit } = startSchema.parse(JSON.parse(first)).settings.origin;
    const isSamePart = relative(gitRootOf(project) ?? '', project) === prefix.replace(/\/$/, '');
    return isSamePart && Boolean(runsWithBranch(project, commit)?.includes(id));
  } catch {
    return false;
  }
}

/** Gives `project` those of the user's runs that it had under another path. `own` are the ids of its other runs. */
export function adoptRuns(project: string, userRuns: string, own: readonly string[]): void {
  const here = folderId(project);
  let branches: string[] | undefined;
  const hasBranch = (id: string) => {
    branches ??= runsWithBranch(project) ?? [];
    return branches.includes(id) && !own.includes(id);
  };
  for (const id of namesIn(userRuns)) {
    const trail = join(userRuns, id);
    const place = placeOf(trail);
    if (!place || place.project === project) continue;
    const isRenamed = here !== undefined && place.folder_id === here && folderId(place.project) !== here;
    // A link may have been left at the old path.
    const isGone = !entryAt(place.project)?.isDirectory();
    if (isRenamed || (isGone && hasBranch(id) && beganIn(project, trail, id))) noteOwner(trail, project);
  }
}
