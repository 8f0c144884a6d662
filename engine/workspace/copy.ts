import { constants, copyFileSync, mkdirSync, mkdtempSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { git, splitNul, tryGit } from '../process/git.js';
import { entryAt, isInside, remove, walk } from '../system/files.js';
import { copyDependencies, isDependencyFolder } from './dependencies.js';
import { importPaths, linkInto } from './links.js';
import { copiesFolder } from './place.js';
import { DEPENDENCY_FOLDER, gitRootOf, ignoredEntries } from './project.js';
import { isReserved } from './scope.js';
import type { CommandFolder } from './workspace.js';
import { installPlugNPlay, plugNPlayFolder } from './yarn.js';

export interface CopyPlan {
  /** The project's folder, as it is to be copied. */
  root: string;
  /** The user's own folder, at which an editable install points. */
  project: string;
  /** Where to make it; by default a new temporary folder. */
  folder?: string;
  /** Where a slow install is noted and logged. */
  logs: string;
}

const MOST_IGNORED_BYTES = 256 * 1024 * 1024;
/** A build in the copy would write through a link to one of these. */
const BUILD_OUTPUT = /^(target|build|dist|out|bin|obj|coverage|\..*)$/;

const isLeftOut = (name: string): boolean => isReserved(name) || name === '__pycache__';
const isDependency = (name: string): boolean => DEPENDENCY_FOLDER.test(name);

/** Ignored files and folders that would take too long to copy. */
async function bulkOf(top: string): Promise<string[]> {
  if (!gitRootOf(top)) return [];
  const skip = (name: string) => isLeftOut(name) || isDependency(name);
  return (await ignoredEntries(top)).filter((path) => {
    if (skip(basename(path)) || isDependencyFolder(join(top, path))) return false;
    const files = entryAt(join(top, path))?.isDirectory() ? walk(top, skip, path) : [path];
    return files.reduce((bytes, file) => bytes + (entryAt(join(top, file))?.size ?? 0), 0) > MOST_IGNORED_BYTES;
  });
}

function copyEntry(top: string, copy: string, path: string): void {
  const [from, to] = [join(top, path), join(copy, path)];
  const entry = entryAt(from);
  mkdirSync(dirname(to), { recursive: true });
  if (entry?.isFile()) copyFileSync(from, to, constants.COPYFILE_FICLONE);
  if (!entry?.isSymbolicLink()) return;
  const target = resolve(dirname(from), readlinkSync(from));
  symlinkSync(isInside(top, target) ? join(copy, relative(top, target)) : target, to);
}

async function fill(top: string, copy: string): Promise<void> {
  // Scanners and test runners ask git for the files; a shared clone answers without touching the repository.
  const isCloned = gitRootOf(top) && (await tryGit(top, ['clone', '--shared', '--no-checkout', '--', top, copy])).ok;
  if (isCloned) await tryGit(copy, ['read-tree', 'HEAD']);
  const tracked = isCloned ? splitNul(await git(top, ['ls-files', '-z'])) : [];
  const bulk = await bulkOf(top);
  const links = bulk.filter((path) => !BUILD_OUTPUT.test(basename(path)));
  const dependencies: string[] = [];
  const files = walk(top, (name, path) => {
    const isInstalled =
      isDependencyFolder(join(top, path)) && !tracked.some((file) => file === path || file.startsWith(`${path}/`));
    if (isInstalled) dependencies.push(path);
    return isInstalled || isLeftOut(name) || bulk.includes(path) || join(top, path) === dirname(copy);
  });
  for (const path of files) copyEntry(top, copy, path);
  linkInto(copy, top, links);
  await copyDependencies(top, copy, dependencies);
}

/** Runs `work` in a temporary copy of the whole repository, with uncommitted and ignored files and dependencies. */
export async function inCopy<T>(
  { root, project, folder, logs }: CopyPlan,
  work: (copy: CommandFolder) => Promise<T>,
): Promise<T> {
  const workFolder = folder ?? mkdtempSync(join(copiesFolder(project), 'copy-'));
  const top = gitRootOf(root) ?? root;
  const [copy, prefix] = [join(workFolder, basename(top) || 'project'), relative(top, root)];
  remove(copy);
  mkdirSync(copy, { recursive: true });
  try {
    await fill(top, copy);
    const yarn = plugNPlayFolder(copy, prefix);
    if (yarn !== undefined) await installPlugNPlay(join(copy, yarn), logs);
    return await work({ root: join(copy, prefix), env: importPaths(copy, gitRootOf(project) ?? project, prefix) });
  } finally {
    remove(workFolder);
  }
}
