import { existsSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, relative, resolve } from 'node:path';
import { git, splitNul, tryGit } from '../process/git.js';
import { entryAt, isInside, namesIn, remove } from '../system/files.js';
import { isDependencyFolder } from './dependencies.js';
import { gitRootOf, upwards } from './project.js';
import { pythonPath, pythonPathWarnings } from './python.js';

/**
 * Without these, `uv run` and `pnpm run` consider a copied folder out of date and install everything again. Both also
 * install hard links to a shared store, so a write to an installed file would change the user's file too.
 */
const MANAGER_SETTINGS = {
  '.venv': { UV_NO_SYNC: '1', UV_LINK_MODE: 'copy' },
  'node_modules/.pnpm': {
    pnpm_config_verify_deps_before_run: 'false',
    // pnpm 11 reads the first, and earlier ones the second.
    pnpm_config_package_import_method: 'clone-or-copy',
    npm_config_package_import_method: 'clone-or-copy',
  },
};
/** An activated environment, or `npm run`, points these into the user's dependency folders. */
const PATH_VARIABLES = ['PATH', 'NODE_PATH', 'VIRTUAL_ENV', 'UV_PROJECT_ENVIRONMENT'];

/** Links the repository's own files and folders, given relative to its root, into a copy of it. */
export function linkInto(copy: string, repository: string, paths: readonly string[]): void {
  for (const path of paths) {
    const [source, link] = [join(repository, path), join(copy, path)];
    if (!existsSync(source) || entryAt(link)) continue;
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(source, link);
  }
}

/** Turns each linked folder on the way to a file into a folder of links, so that replacing the file stays in the copy. */
export function unlinkFolders(root: string, path: string): void {
  const folder = join(root, dirname(path));
  if (dirname(path) === '.') return;
  unlinkFolders(root, dirname(path));
  if (!entryAt(folder)?.isSymbolicLink()) return;
  const target = existsSync(folder) ? realpathSync(folder) : undefined;
  remove(folder);
  if (target) linkInto(folder, target, namesIn(target));
}

/** Removes these from a copy, and returns the `files` that are left. A folder stays for the sake of those. */
export function hide(root: string, hidden: readonly string[], files: readonly string[]): string[] {
  const names = new Set(hidden);
  const left = files.filter((path) => !names.has(path));
  for (const path of hidden) {
    const entry = isInside(root, resolve(root, path)) && entryAt(join(root, path));
    if (!entry || (entry.isDirectory() && left.some((file) => isInside(path, file)))) continue;
    unlinkFolders(root, path);
    remove(join(root, path));
  }
  return left;
}

/** The `PATH_VARIABLES`, with the user's dependency folders replaced by the copy's. */
function dependencyPaths(copy: string, repository: string): Record<string, string> {
  const moved = (path: string) => {
    const real = path.startsWith('/') && existsSync(path) ? realpathSync(path) : undefined;
    const inside = [path, real].find((each) => each?.startsWith('/') && isInside(repository, each));
    if (!inside) return path;
    const folders = [...upwards(inside)].filter((folder) => isInside(repository, folder));
    return folders.some(isDependencyFolder) ? join(copy, relative(repository, inside)) : path;
  };
  return Object.fromEntries(
    PATH_VARIABLES.flatMap((name) => {
      const value = process.env[name]?.split(delimiter).map(moved).join(delimiter);
      return value && value !== process.env[name] ? [[name, value]] : [];
    }),
  );
}

async function submodulesOf(folder: string): Promise<{ commit: string; path: string }[]> {
  return splitNul(await git(folder, ['ls-files', '-z', '--stage'])).flatMap((entry) => {
    const [, commit, path] = /^160000 (\w+) \d\t(.*)$/s.exec(entry) ?? [];
    return commit && path ? [{ commit, path }] : [];
  });
}

/** Fills a copy's submodules from the user's own checkouts of them, so that no network is needed. */
export async function fillSubmodules(copy: string, repository: string): Promise<void> {
  if (!existsSync(join(copy, '.gitmodules'))) return;
  for (const { commit, path } of await submodulesOf(copy)) {
    const [from, to] = [join(repository, path), join(copy, path)];
    if (!existsSync(join(from, '.git'))) continue;
    await git(copy, ['clone', '--shared', '--no-checkout', '--', from, to]);
    if ((await tryGit(to, ['checkout', '--force', '--detach', commit])).ok) await fillSubmodules(to, from);
    else remove(join(to, '.git'));
  }
}

/** The variables with which commands in a copy leave the user's dependency folders alone. */
export function dependencyVariables(copy: string, repository: string, prefix = ''): Record<string, string> {
  const isThere = (path: string) => [prefix, ''].some((at) => existsSync(join(repository, at, path)));
  const settings = Object.entries(MANAGER_SETTINGS).flatMap(([path, variables]) => (isThere(path) ? [variables] : []));
  return Object.assign(dependencyPaths(copy, repository), ...settings);
}

/** The variables with which commands in a copy use the copy's code. */
export function importPaths(copy: string, repository: string, prefix: string): Record<string, string> {
  return { PYTHONPATH: pythonPath(copy, repository, prefix), ...dependencyVariables(copy, repository, prefix) };
}

/** Warns of what a worktree lacks, and of commands or scripts that may run code from outside it. */
export async function worktreeGaps(root: string, commands: readonly string[], scripts: readonly string[]) {
  const top = gitRootOf(root) ?? root;
  const submodules = existsSync(join(top, '.gitmodules')) ? await submodulesOf(top) : [];
  const empty = submodules.map(({ path }) => path).filter((path) => !existsSync(join(top, path, '.git')));
  const aboutEmpty = `These submodules are empty in the run, as your folder lacks their commits: ${empty.join(', ')}. \`git submodule update --init --recursive\` gets them.`;
  return [...(empty.length > 0 ? [aboutEmpty] : []), ...pythonPathWarnings(root, commands, scripts)];
}
