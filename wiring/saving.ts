import { join } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { listProfiles, type ProfilePlaces } from '../engine/profile/index.js';
import { openRun } from '../engine/run/access.js';
import { entryAt, readBytes, writeAtomic } from '../engine/system/files.js';
import { journaledRuns, readSummary } from '../engine/trail/runs.js';
import { measurers } from './toolkit.js';

/** The folder that a profile of this name is saved in: the project's, or the user's. */
export const profileFolder = ({ project, home }: ProfilePlaces, name: string, user = false): string =>
  join(user ? home : join(project, '.kaizen'), 'profiles', name);

/** Throws if an unfinished run uses this file. Changing it would stop and flag that run, which may have taken weeks. */
export function checkNotPinned({ project }: ProfilePlaces, file: string): void {
  for (const summary of journaledRuns(project).map(readSummary)) {
    if (!summary || !/^(running|paused)$/.test(summary.status)) continue;
    if (openRun(project, summary.run_id, measurers).trail.profileFile !== file) continue;
    const fix = `Finish it, or end it with \`kaizen stop ${summary.run_id}\`.`;
    throw new KaizenError('busy', `the run ${summary.run_id} is using ${file}`, fix);
  }
}

/** Warns if the saved profile would override, or be overridden by, another of the same name. */
export function shadowWarnings(places: ProfilePlaces, name: string, user = false): string[] {
  const file = join(profileFolder(places, name, user), 'PROFILE.md');
  return listProfiles(places)
    .filter((other) => other.name === name && other.file !== file)
    .map(({ origin }) =>
      origin === 'project'
        ? `This project has a profile ${name} of its own, which comes first here.`
        : `It takes the place of the ${origin === 'user' ? "user's" : origin} profile ${name}.`,
    );
}

/** Copies a file that is about to be replaced to a free name beside it. Gives that name, if there was a file. */
export function backUp(path: string): string[] {
  const bytes = readBytes(path);
  if (!bytes) return [];
  let number = 1;
  while (entryAt(`${path}.${number}.bak`)) number++;
  writeAtomic(`${path}.${number}.bak`, bytes);
  return [`${path}.${number}.bak`];
}
