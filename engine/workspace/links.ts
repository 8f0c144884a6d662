import { existsSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, relative } from 'node:path';
import { git, splitNul, tryGit } from '../process/git.js';
import { entryAt, isInside, remove } from '../system/files.js';
import { isDependencyFolder } from './dependencies.js';
import { gitRootOf, upwards } from './project.js';
import { pythonEscape, pythonPath } from './python.js';

/**
 * Left to themselves, `uv run` and `pnpm run` take a copied folder for out of date, and install it all again. Both also
 * install hard links into a store, as they did for the user: a write to such a file would change the user's too.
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

/** Those variables, with the copy's dependency folders for the user's. */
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

/** What a worktree lacks, or where these commands and the scripts they name may look past it. In words for the user. */
export async function worktreeGaps(root: string, commands: readonly string[], scripts: readonly string[]) {
  const top = gitRootOf(root) ?? root;
  const submodules = existsSync(join(top, '.gitmodules')) ? await submodulesOf(top) : [];
  const empty = submodules.map(({ path }) => path).filter((path) => !existsSync(join(top, path, '.git')));
  const aboutEmpty = `These submodules are empty in the run, as your folder lacks their commits: ${empty.join(', ')}. \`git submodule update --init --recursive\` gets them.`;
  return [...(empty.length > 0 ? [aboutEmpty] : []), ...pythonEscape(root, commands, scripts)];
}
