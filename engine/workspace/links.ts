import { existsSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { entryAt, remove } from '../system/files.js';
import { git, splitNul, tryGit } from '../system/git.js';
import { holdsOwnPackage, linkPackages, relinkCopies } from './packages.js';
import { DEPENDENCY_FOLDER, gitRootOf } from './project.js';
import { pythonEscape, pythonPath } from './python.js';

/** Left to themselves, `uv run` and `pnpm run` may install for the copy, through the links, into the user's folders. */
const NO_INSTALL = {
  '.venv': { UV_NO_SYNC: '1' },
  'node_modules/.pnpm': { pnpm_config_verify_deps_before_run: 'false' },
};

/** The untracked dependency folders of a repository, relative to its root. */
export async function dependencyFolders(repository: string): Promise<string[]> {
  return splitNul(await git(repository, ['ls-files', '-z', '--others', '--directory']))
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => DEPENDENCY_FOLDER.test(basename(path)));
}

/** Makes the repository's untracked folders and files, given relative to its root, available in a copy of it. */
export function linkInto(copy: string, repository: string, paths: readonly string[]): void {
  const modules = paths.filter((path) => basename(path) === 'node_modules');
  const isMonorepo = modules.some((path) => holdsOwnPackage(repository, join(repository, path)));
  const sides = { repository, copy };
  for (const path of paths) {
    const [source, link] = [join(repository, path), join(copy, path)];
    if (!existsSync(source) || entryAt(link)) continue;
    mkdirSync(dirname(link), { recursive: true });
    if (modules.includes(path)) linkPackages(source, link, sides, isMonorepo);
    // Composer's autoloader finds the project's code from where it really is.
    else if (existsSync(join(source, 'autoload.php'))) linkPackages(source, link, sides, true);
    else symlinkSync(source, link);
  }
  const top = realpathSync(copy);
  for (const path of new Set(['node_modules', ...modules])) relinkCopies(top, join(top, path));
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

/** The variables with which commands in a copy use the copy's code. */
export function importPaths(copy: string, repository: string, prefix: string): Record<string, string> {
  const isThere = (path: string) => [prefix, ''].some((at) => existsSync(join(repository, at, path)));
  const settings = Object.entries(NO_INSTALL).flatMap(([path, variables]) => (isThere(path) ? [variables] : []));
  return Object.assign({ PYTHONPATH: pythonPath(copy, repository, prefix) }, ...settings);
}

/** What a worktree lacks, or where these commands and the scripts they name may look past it. In words for the user. */
export async function worktreeGaps(root: string, commands: readonly string[], scripts: readonly string[]) {
  const top = gitRootOf(root) ?? root;
  const submodules = existsSync(join(top, '.gitmodules')) ? await submodulesOf(top) : [];
  const empty = submodules.map(({ path }) => path).filter((path) => !existsSync(join(top, path, '.git')));
  const aboutEmpty = `These submodules are empty in the run, as your folder lacks their commits: ${empty.join(', ')}. \`git submodule update --init --recursive\` gets them.`;
  return [...(empty.length > 0 ? [aboutEmpty] : []), ...pythonEscape(root, commands, scripts)];
}
