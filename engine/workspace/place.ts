// Where kaizen's copies of a project are. Commands must behave there as in the user's checkout, and many tools skip or
// refuse a path below a dot folder, as `~/.kaizen` is.
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { isInside, remove, sha256 } from '../system/files.js';
import { kaizenHome } from '../system/package.js';
import { gitRootOf } from './project.js';

const STICKY = 0o1000;
const OTHERS_WRITE = 0o002;
const runsPrograms = new Set<string>();

/** `/var/tmp` comes before `/tmp`, which is often held in memory and emptied at each boot. */
const temporaryFolders = (): string[] => [process.env.TMPDIR || [], '/var/tmp', '/tmp'].flat();

const ownFolderIn = (temporary: string): string => join(temporary, `kaizen-${process.getuid?.()}`);

/** Throws where the file system is mounted `noexec`. */
function checkRunsPrograms(folder: string): void {
  if (runsPrograms.has(folder)) return;
  const probe = join(folder, `probe-${process.pid}`);
  try {
    writeFileSync(probe, '', { mode: 0o700 });
    accessSync(probe, constants.X_OK);
    runsPrograms.add(folder);
  } finally {
    remove(probe);
  }
}

/** The user's own folder in a temporary one, unless someone else could read it or put another in its place. */
function claim(temporary: string, repository: string): string | undefined {
  try {
    const real = realpathSync(temporary);
    const [{ uid, mode }, user, folder] = [statSync(real), process.getuid?.(), ownFolderIn(real)];
    if (real.includes('/.') || (repository !== '/' && isInside(repository, real))) return undefined;
    if ((uid !== 0 && uid !== user) || (mode & OTHERS_WRITE && !(mode & STICKY))) return undefined;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const found = lstatSync(folder);
    if (!found.isDirectory() || found.uid !== user) return undefined;
    if (found.mode & 0o077) chmodSync(folder, 0o700);
    checkRunsPrograms(folder);
    return folder;
  } catch {
    return undefined;
  }
}

/** The folder for copies of this project: private, below no dot folder, and outside its repository. Made if missing. */
export function copiesFolder(project: string): string {
  for (const temporary of temporaryFolders()) {
    const folder = claim(temporary, gitRootOf(project) ?? project);
    if (folder) return folder;
  }
  throw new KaizenError(
    'system',
    `none of ${temporaryFolders().join(', ')} can hold a private copy of the project`,
    'Set TMPDIR to a folder of your own that may hold programs, outside the repository and below no dot folder.',
  );
}

/** The hash tells apart the runs of different projects, whose ids may be the same. */
export const workFolderName = (runFolder: string): string => `${basename(runFolder)}-${sha256(runFolder).slice(0, 8)}`;

/** The id of the run that a folder of this name was made for. */
export const runIdOf = (name: string): string | undefined => /^(.+)-[0-9a-f]{8}(-verify)?$/.exec(name)?.[1];

/** A run's own folder for worktrees and other copies. All in it can be made again, so it may move or vanish. */
export const workFolderOf = (runFolder: string, project: string): string =>
  join(copiesFolder(project), workFolderName(runFolder));

/** Finds the path of that folder in a text, wherever it was at the time. */
export function workFolderPattern(runId: string): RegExp {
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const parent = [...workFolderParents().map(literal), '/[^\\s]*'].join('|');
  return new RegExp(`(${parent})/${literal(runId)}-[0-9a-f]{8}`, 'g');
}

/** Where version 0.1 had that folder. */
export const formerWorkFolder = (runFolder: string, project: string): string =>
  join(kaizenHome(), 'worktrees', `${basename(runFolder)}-${sha256(dirname(runFolder) + project).slice(0, 8)}`);

/** The existing folders of this user that can hold work folders. */
export function workFolderParents(): string[] {
  const all = [...temporaryFolders().map(ownFolderIn), join(kaizenHome(), 'worktrees')];
  const own = all.filter((folder) => existsSync(folder) && statSync(folder).uid === process.getuid?.());
  return [...new Set(own.map((folder) => realpathSync(folder)))];
}

/** Throws if a copy is gone. The error's code leaves the run resumable, and no change is blamed. */
export function checkStillThere(path: string): void {
  if (existsSync(path)) return;
  throw new KaizenError(
    'system',
    `kaizen's copy of the project was removed while it was in use (${path})`,
    'Nothing is lost: `kaizen resume` makes it again and goes on. To end a run, use `kaizen stop`.',
  );
}

/** Throws if the copy was removed during `work`, whose result or error then says nothing about the code. */
export async function whileThere<T>(workFolder: string, root: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } finally {
    if (isInside(dirname(workFolder), root)) checkStillThere(root);
  }
}
