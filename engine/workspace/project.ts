import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../errors.js';
import { commitOf, git, splitNul, tryGit } from '../process/git.js';
import { entryAt, readText, walk } from '../system/files.js';
import { kaizenHome } from '../system/package.js';
import { isReserved, type Scope } from './scope.js';

export const MANIFESTS = [
  'package.json',
  'pyproject.toml',
  'setup.py',
  'Cargo.toml',
  'go.mod',
  'pom.xml',
  'composer.json',
];
export const DEPENDENCY_FOLDER = /^(node_modules|bower_components|\.venv|venv|vendor)$/;

export function* upwards(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* upwards(dirname(folder));
}

export const gitRootOf = (folder: string): string | undefined =>
  [...upwards(folder)].find((each) => existsSync(join(each, '.git')));

/** Also true for one that is not checked out, which on disk is only an empty folder. */
export function isSubmodule(folder: string): boolean {
  const top = gitRootOf(dirname(folder));
  const listed = top ? (readText(join(top, '.gitmodules')) ?? '').matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm) : [];
  return [...listed].some(([, path = '']) => resolve(top ?? '', path) === folder);
}

export function realFolder(folder: string): string {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return realpathSync(folder);
  throw new KaizenError('usage', `there is no folder ${resolve(folder)}`, 'Name the folder of your project.');
}

/** The nearest folder, from here up to the repository's root, that has a `.kaizen` or a package manifest. */
export function findProject(cwd: string): string {
  const start = realFolder(cwd);
  const root = gitRootOf(start);
  const hasKaizen = (folder: string) => existsSync(join(folder, '.kaizen')) && join(folder, '.kaizen') !== kaizenHome();
  if (!root) return [...upwards(start)].find((folder) => hasKaizen(folder) && !isSomeHome(folder)) ?? start;
  const isProject = (folder: string) => hasKaizen(folder) || MANIFESTS.some((name) => existsSync(join(folder, name)));
  return [...upwards(start)].find((folder) => folder === root || isProject(folder)) ?? root;
}

const isSomeHome = (folder: string): boolean => folder === process.env.HOME;

export const originSchema = z.object({
  /** The project's folder within the repository: empty, or ending in `/`. */
  prefix: z.string(),
  commit: z.string(),
  /** `null` for a detached HEAD. */
  branch: z.string().nullable(),
});
export type Origin = z.infer<typeof originSchema>;

/** Where a worktree run starts from. */
export async function originOf(project: string): Promise<Origin> {
  const root = gitRootOf(project);
  if (!root) {
    throw new KaizenError(
      'usage',
      `${project} is not in a git repository`,
      'Run `git init && git add -A && git commit -m "Start"` there, or pass --in-place to work without git.',
    );
  }
  const head = await tryGit(project, ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD']);
  if (!head.ok) {
    if (/ENOENT/.test(head.stderr)) throw new KaizenError('git', 'git is not installed', 'Install git 2.30 or later.');
    await git(project, ['rev-parse', '--git-dir']);
    throw new KaizenError(
      'usage',
      `the repository ${root} has no commit yet`,
      'Run `git add -A && git commit -m "Start"`: a run begins from the last commit.',
    );
  }
  const [commit = '', name = ''] = head.stdout.trim().split('\n');
  const prefix = relative(root, project);
  return { prefix: prefix && `${prefix}/`, commit, branch: name === 'HEAD' ? null : name.replace('refs/heads/', '') };
}

/** The regular files of a commit, below `folder` and relative to it. */
export async function committedFiles(folder: string, commit: string): Promise<string[]> {
  return splitNul(await git(folder, ['ls-tree', '-r', '-z', commit]))
    .filter((entry) => entry.startsWith('100'))
    .map((entry) => entry.slice(entry.indexOf('\t') + 1))
    .filter((path) => !isReserved(path));
}

/** The regular files that are in the user's folder now. With a scope, also the ignored files that it points to. */
export async function liveFiles(project: string, ignoredIn?: Scope): Promise<string[]> {
  const skip = (name: string) => isReserved(name) || (DEPENDENCY_FOLDER.test(name) && name !== 'vendor');
  const isRegular = (path: string) => !isReserved(path) && entryAt(join(project, path))?.isFile();
  if (!gitRootOf(project)) return walk(project, skip).filter(isRegular);
  const known = splitNul(await git(project, ['ls-files', '-z', '--cached', '--others', '--exclude-standard']));
  const named = (ignoredIn?.bases() ?? []).filter(Boolean).flatMap((base) => [base, ...walk(project, skip, base)]);
  return [...new Set([...known, ...named])].filter(isRegular);
}

/** What the user has staged, changed or added since the last commit. Their index is not touched. */
export async function uncommittedFiles(project: string, prefix: string): Promise<string[]> {
  const args = ['--no-optional-locks', 'status', '--porcelain', '--branch', '-z', '-uall', '--no-renames', '--', '.'];
  const [, ...entries] = splitNul(await git(project, args));
  return entries.map((entry) => entry.slice(3 + prefix.length));
}

const UNFINISHED = {
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
  BISECT_LOG: 'bisect',
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
};

/** The git command that the user is in the middle of, if any. A commit made now would become part of it. */
export async function unfinishedCommand(folder: string): Promise<string | undefined> {
  const gitDir = resolve(folder, await git(folder, ['rev-parse', '--git-dir']));
  return Object.entries(UNFINISHED).find(([name]) => existsSync(join(gitDir, name)))?.[1];
}

export const branchTip = (project: string, branch: string): Promise<string | undefined> =>
  commitOf(project, `refs/heads/${branch}`);

/** Which of these paths git would ignore in this folder. */
export async function ignoredByGit(folder: string, paths: readonly string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  const input = paths.map((path) => `./${path}\0`).join('');
  const { stdout } = await tryGit(folder, ['check-ignore', '-z', '--stdin'], { input });
  return splitNul(stdout).map((path) => path.slice(2));
}

/** The ignored files of a repository; a folder that is ignored as a whole stands for all in it. */
export async function ignoredEntries(top: string): Promise<string[]> {
  const listed = await git(top, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']);
  return splitNul(listed).map((path) => path.replace(/\/$/, ''));
}
