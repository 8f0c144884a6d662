// A run whose profile or measurer changes under it cannot vouch for its numbers, so their files are pinned by hash.
// An uncommitted profile goes with `git stash -u` or `git clean`, which changes nothing for the run: the journal holds
// the profile, and the trail a copy of the scripts beside it.

import { basename, dirname, join } from 'node:path';
import type { Settings } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import { BENCHMARK_FOLDER, SCRIPTS_FOLDER } from '../measure/config.js';
import type { LoadedProfile } from '../profile/index.js';
import { entryAt, readBytes, sha256, walk, writeAtomic } from '../system/files.js';
import type { Places } from './places.js';

const MAX_PINNED_FILES = 200;

const hashOf = (path: string): string => sha256(readBytes(path) ?? 'missing');

/** A bundled profile changes only with kaizen itself, and the run has its own copy. */
export function pinsFor({ file, origin, hash, profile }: LoadedProfile): Settings['pins'] {
  if (origin === 'bundled') return {};
  const folder = dirname(file);
  const commands = JSON.stringify([profile.measurement, profile.guards, profile.holdout, profile.workspace]);
  const hasOwnFolder = origin !== 'path';
  const beside = walk(folder, (name, path) => name.startsWith('.') || (!hasOwnFolder && !commands.includes(path)))
    .filter((path) => commands.includes(basename(path)) || path.startsWith('references/'))
    .slice(0, MAX_PINNED_FILES);
  return { ...Object.fromEntries(beside.map((path) => [path, hashOf(join(folder, path))])), [basename(file)]: hash };
}

/** Each pinned file: where it is, and where a script has its copy. */
export function pinnedFiles({ pins }: Settings, { folder, profileFile = '' }: Places) {
  return Object.entries(pins).map(([name, hash]) => {
    const path = join(dirname(profileFile), name);
    const isScript = path !== profileFile && !name.startsWith('references/');
    return { path, hash, copy: isScript ? join(folder, SCRIPTS_FOLDER, name) : undefined };
  });
}

export function copyScripts(settings: Settings, places: Places): void {
  for (const { path, copy } of pinnedFiles(settings, places)) {
    const bytes = copy && readBytes(path);
    if (bytes) writeAtomic(copy, bytes, { mode: (entryAt(path)?.mode ?? 0) & 0o777 });
  }
}

/** The folder that holds the profile's scripts: its own, or the trail's where a script is only there. */
export function scriptsFolder(settings: Settings, places: Places): string | undefined {
  const isOneGone = pinnedFiles(settings, places).some(({ path, copy }) => copy && !entryAt(path) && entryAt(copy));
  if (isOneGone || entryAt(join(places.folder, BENCHMARK_FOLDER))) return join(places.folder, SCRIPTS_FOLDER);
  return places.profileFile && dirname(places.profileFile);
}

/** The first pinned file with other content. With `onlyScripts`, the profile itself may have moved on. */
export function changedPin(settings: Settings, places: Places, onlyScripts = false): string | undefined {
  const isChanged = (path: string, hash: string) => {
    const bytes = readBytes(path);
    return bytes !== undefined && sha256(bytes) !== hash;
  };
  return pinnedFiles(settings, places)
    .filter(({ copy }) => copy || !onlyScripts)
    .flatMap(({ path, copy, hash }) => [path, copy].filter((each) => each && isChanged(each, hash)))[0];
}

/** The first of the measurer's files that is not as the run wrote it. */
export function changedMeasurerFile({ measurer }: RunState, { folder }: Places): string | undefined {
  const [name] = Object.entries(measurer?.pins ?? {}).find(([file, hash]) => hashOf(join(folder, file)) !== hash) ?? [];
  return name && join(folder, name);
}
