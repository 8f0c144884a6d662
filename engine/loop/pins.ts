import { basename, dirname, join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { LoadedProfile } from '../profile/index.js';
import { readBytes, sha256, walk } from '../system/files.js';
import { changedPin } from '../trail/pinned.js';
import type { Run } from './run.js';

const MAX_PINNED_FILES = 200;

const hashOf = (path: string): string => sha256(readBytes(path) ?? 'missing');

/** A bundled profile changes only with kaizen itself, and the run has its own copy. */
export function pinsFor({ file, origin, hash, profile }: LoadedProfile): Record<string, string> {
  if (origin === 'bundled') return {};
  const folder = dirname(file);
  const commands = JSON.stringify([profile.measurement, profile.guards, profile.holdout, profile.workspace]);
  const hasOwnFolder = origin !== 'path';
  const beside = walk(folder, (name, path) => name.startsWith('.') || (!hasOwnFolder && !commands.includes(path)))
    .filter((path) => commands.includes(basename(path)) || path.startsWith('references/'))
    .slice(0, MAX_PINNED_FILES)
    .map((path) => join(folder, path));
  return { ...Object.fromEntries(beside.map((path) => [path, hashOf(path)])), [file]: hash };
}

/** The first of the measurer's files that is not as the run wrote it. */
export function alteredMeasurerFile(run: Run): string | undefined {
  return Object.entries(run.state.measurer?.files ?? {})
    .map(([name, content]) => ({ path: join(run.folder, name), content }))
    .find(({ path, content }) => hashOf(path) !== sha256(content))?.path;
}

/** A run whose profile or measurer changes under it cannot vouch for its numbers. */
export function checkPins(run: Run): void {
  run.spare.mend(Object.keys(run.state.measurer?.files ?? {}));
  const profile = changedPin(run.state.settings, run.project, run.folder);
  const measurer = alteredMeasurerFile(run);
  if (!profile && !measurer) return;
  throw new KaizenError(
    'flagged',
    `the ${profile ? 'profile' : 'measurer'} changed under the run: ${profile ?? measurer}`,
    'If that was you, start a new run. If not, read what the agent did before you trust its changes.',
  );
}
