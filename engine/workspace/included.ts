// Ignored files that a project needs in its worktree: those that `.worktreeinclude` and `workspace.copy` name.
import { constants, cpSync, existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { git, splitNul } from '../process/git.js';
import { entryAt } from '../system/files.js';
import { isDependencyFolder } from './dependencies.js';
import { gitRootOf, ignoredByGit, ignoredEntries } from './project.js';
import { isReserved } from './scope.js';

const INCLUDE_FILE = '.worktreeinclude';
/** Files that editors and tools leave behind, and no command needs. */
const TOOL_LEFTOVERS =
  /^(\.DS_Store|\.idea|\.vscode|__pycache__|\.\w+_cache|\.?coverage|\.nyc_output|.*\.(log|pyc|swp))$/;
const MOST_NAMED = 12;

/** The files to copy, relative to the repository, apart from those in the folders `except`. */
export async function includedFiles(repository: string, prefix: string, globs: readonly string[], except: string[]) {
  const list = async (...args: string[]) => {
    const elsewhere = except.map((path) => `:(exclude,literal)${path}`);
    const found = splitNul(await git(repository, ['ls-files', '-z', '--others', ...args, ...elsewhere]));
    return found.map((path) => path.replace(/\/$/, '')).filter((path) => !isReserved(path));
  };
  const hasFile = [prefix, ''].some((at) => existsSync(join(repository, at, INCLUDE_FILE)));
  const matched = hasFile ? await list('--ignored', `--exclude-per-directory=${INCLUDE_FILE}`, '--', '.') : [];
  const base = prefix.replace(/[\\*?[]/g, '\\$&');
  const specs = globs.flatMap((glob) =>
    ['', '/**'].map((below) => `:(glob)${join(base, glob).replace(/\/$/, '')}${below}`),
  );
  const named = specs.length > 0 ? await list('--', ...specs) : [];
  return [...new Set([...(await ignoredByGit(repository, matched)), ...named])];
}

/** Copies the files that the copy lacks, and returns them; a folder that is new there stands for all in it. */
export function copyIncluded(repository: string, copy: string, paths: readonly string[], prefix: string): string[] {
  const wanted = paths.filter((path) => existsSync(join(repository, path)) && !entryAt(join(copy, path)));
  const outermost = (path: string): string =>
    entryAt(join(copy, dirname(path))) || prefix.startsWith(`${dirname(path)}/`) ? path : outermost(dirname(path));
  const added = [...new Set(wanted.map(outermost))];
  const options = { recursive: true, dereference: true, preserveTimestamps: true, mode: constants.COPYFILE_FICLONE };
  for (const path of wanted) cpSync(join(repository, path), join(copy, path), options);
  return added;
}

/** For a command that fails in the worktree before any change: what it may miss there. `output` is what it printed. */
export async function freshCheckoutAdvice(project: string, root: string, output: string): Promise<string> {
  const [repository, top] = [gitRootOf(project) ?? project, gitRootOf(root) ?? root];
  const isMissing = (path: string) =>
    !isReserved(path) &&
    !TOOL_LEFTOVERS.test(basename(path)) &&
    !isDependencyFolder(join(repository, path)) &&
    !entryAt(join(top, path));
  const rank = (path: string) => (output.includes(basename(path)) ? 0 : basename(path).startsWith('.env') ? 1 : 2);
  const left = (await ignoredEntries(repository)).filter(isMissing).sort((a, b) => rank(a) - rank(b));
  const where = "It runs from the project's root, in a fresh checkout of your last commit";
  if (left.length === 0) return `${where}: commit what it needs, or make that with workspace.setup.`;
  const more = left.length > MOST_NAMED ? ` and ${left.length - MOST_NAMED} more` : '';
  return `${where}, without these ignored files: ${left.slice(0, MOST_NAMED).join(', ')}${more}. To bring one, put its path on a line of ${INCLUDE_FILE} at the repository's top, or under workspace.copy in the profile. Build output is better made by a guard or workspace.setup.`;
}
