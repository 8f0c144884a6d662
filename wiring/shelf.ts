import { join } from 'node:path';
import { listProfiles, type ProfilePlaces } from '../engine/profile/index.js';

/** The folder that a profile of this name is saved in: the project's, or the user's. */
export const profileFolder = ({ project, home }: ProfilePlaces, name: string, user = false): string =>
  join(user ? home : join(project, '.kaizen'), 'profiles', name);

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
