// The files of a profile are pinned by hash. An uncommitted one goes with `git stash -u` or `git clean`, which changes
// nothing for the run: the journal holds the profile, and the trail a copy of the scripts beside it.
import { dirname, join, relative } from 'node:path';
import { entryAt, isInside, readBytes, sha256, writeAtomic } from '../system/files.js';

/** As a run recorded it at its start. */
export interface Pinned {
  project: string;
  pins: Record<string, string>;
  profile_file?: { file: string };
}

/** Each pinned file: where it is, now that the project is at `project`, and where a script has its copy. */
function filesOf({ project: began, pins, profile_file }: Pinned, project: string, trail: string) {
  return Object.entries(pins).map(([path, hash]) => {
    const name = relative(dirname(profile_file?.file ?? ''), path);
    const isScript = path !== profile_file?.file && !name.startsWith('references/');
    return { path: moved(path, began, project), hash, copy: isScript ? join(trail, 'profile', name) : undefined };
  });
}

const moved = (path: string, from: string, to: string): string =>
  isInside(from, path) ? join(to, relative(from, path)) : path;

export function copyScripts(pinned: Pinned, trail: string): void {
  for (const { path, copy } of filesOf(pinned, pinned.project, trail)) {
    const bytes = copy && readBytes(path);
    if (bytes) writeAtomic(copy, bytes, { mode: (entryAt(path)?.mode ?? 0) & 0o777 });
  }
}

/** The folder that holds the profile's scripts: its own, or the copy while one of them is missing there. */
export function scriptsFolder(pinned: Pinned, project: string, trail: string): string | undefined {
  if (filesOf(pinned, project, trail).some(({ path, copy }) => copy && !entryAt(path) && entryAt(copy)))
    return join(trail, 'profile');
  return pinned.profile_file && dirname(moved(pinned.profile_file.file, pinned.project, project));
}

/** The first pinned file with other content. With `onlyScripts`, the profile itself may have moved on. */
export function changedPin(pinned: Pinned, project: string, trail: string, onlyScripts = false): string | undefined {
  const isChanged = (path: string, hash: string) => {
    const bytes = readBytes(path);
    return bytes !== undefined && sha256(bytes) !== hash;
  };
  return filesOf(pinned, project, trail)
    .filter(({ copy }) => copy || !onlyScripts)
    .flatMap(({ path, copy, hash }) => [path, copy].filter((each) => each && isChanged(each, hash)))[0];
}
