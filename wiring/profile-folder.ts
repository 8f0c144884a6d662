import { join } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { openRun } from '../engine/loop/open.js';
import { listProfiles, type ProfilePlaces } from '../engine/profile/index.js';
import { journaledRuns, readSummary } from '../engine/trail/runs.js';
import { toolkit } from './toolkit.js';

/** The folder that a profile of this name is saved in: the project's, or the user's. */
export const profileFolder = ({ project, home }: ProfilePlaces, name: string, user = false): string =>
  join(user ? home : join(project, '.kaizen'), 'profiles', name);

/** A run stops, flagged, when its profile changes under it; one that waits for a person may have cost them weeks. */
export function checkNotPinned({ project }: ProfilePlaces, file: string): void {
  for (const summary of journaledRuns(project).map(readSummary)) {
    if (!summary || !/^(running|paused)$/.test(summary.status)) continue;
    if (!(file in openRun(project, summary.run_id, toolkit).state.settings.pins)) continue;
    const fix = `Finish it, or end it with \`kaizen stop ${summary.run_id}\`.`;
    throw new KaizenError('busy', `the run ${summary.run_id} is using ${file}`, fix);
  }
}

/** What saving a profile there does to others of its name. */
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
