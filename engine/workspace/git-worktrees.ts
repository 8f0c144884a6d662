// What git knows about kaizen's worktrees: their status, and their entries in the repository.

import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { runCommand } from '../process/command.js';
import { git, splitNul } from '../process/git.js';
import { isInside, namesIn, readText, remove } from '../system/files.js';
import { runIdOf } from './place.js';

/** simple-git waits 50 ms after a command that prints nothing, and the trace is a line on stderr. */
export const NOT_SILENT = { GIT_TRACE: '1' };

export interface Status {
  commit: string;
  /** Tracked files that differ between the commit and the index. */
  staged: string[];
  /** Tracked files that differ between the index and the disk. */
  modified: string[];
  /** Untracked and ignored files, and whole folders of them. */
  others: string[];
}

/** The state of a worktree of kaizen's own, with paths relative to its top. */
export async function statusOf(top: string): Promise<Status> {
  const options = ['--porcelain=v2', '--branch', '-z', '-unormal', '--ignored=matching', '--no-renames'];
  const status: Status = { commit: '', staged: [], modified: [], others: [] };
  // Without that lock, git does not write the whole index anew.
  for (const entry of splitNul(
    await git(top, ['--no-optional-locks', 'status', ...options, '--ignore-submodules=dirty']),
  )) {
    const [, staged, modified, path = ''] = /^(?:1|u(?= )) (.)(.) (?:\S+ ){6}(.*)$/s.exec(entry) ?? [];
    if (entry.startsWith('# branch.oid ')) status.commit = entry.slice('# branch.oid '.length);
    else if (/^[?!] /.test(entry)) status.others.push(entry.slice(2).replace(/\/$/, ''));
    if (staged && staged !== '.') status.staged.push(path);
    if (modified && modified !== '.') status.modified.push(path);
  }
  return status;
}

/** The same in a third of the time, for a worktree whose tracked files are known to be those of `commit`. */
export async function untrackedIn(top: string, commit: string): Promise<Status> {
  const listed = await git(top, ['ls-files', '-z', '--others', '--directory'], { env: NOT_SILENT });
  return { commit, staged: [], modified: [], others: splitNul(listed).map((path) => path.replace(/\/$/, '')) };
}

/** Git's own folder for the worktree at `top`, as its `.git` file names it. */
export function gitDirOf(top: string): string | undefined {
  const [, path] = /^gitdir: (.*)$/m.exec(readText(join(top, '.git')) ?? '') ?? [];
  return path && resolve(top, path);
}

/** With reftable, all branches share one lock. A killed git would leave it behind and block the user's commands. */
export const usesReftable = (gitDir: string): boolean => existsSync(join(gitDir, 'reftable'));

/** `rm` is faster than Node, which matters with many dependency files. Node then removes whatever is left. */
async function removeFolder(folder: string): Promise<void> {
  if (existsSync(folder))
    await runCommand(['rm', '-rf', folder], { cwd: '/', env: { PATH: process.env.PATH }, timeoutMs: 600_000 });
  remove(folder);
}

async function registered(repository: string): Promise<{ entry: string; top: string }[]> {
  const worktrees = resolve(repository, await git(repository, ['rev-parse', '--git-common-dir']), 'worktrees');
  return namesIn(worktrees).flatMap((name) => {
    const entry = join(worktrees, name);
    const pointer = readText(join(entry, 'gitdir'))?.trim();
    return pointer ? [{ entry, top: dirname(resolve(entry, pointer)) }] : [];
  });
}

/**
 * Deletes a folder and unregisters the worktrees in it. `git worktree prune` would also drop those of the user's
 * worktrees that are on an unplugged disk.
 */
export async function removeWorktree(repository: string, folder: string): Promise<void> {
  await removeFolder(folder);
  for (const { entry, top } of await registered(repository)) if (isInside(folder, top)) remove(entry);
}

/** Removes the worktrees that a run had in another place: under another TMPDIR, or before its project was moved. */
export async function removeEarlierWorktrees(repository: string, workFolder: string): Promise<void> {
  const id = runIdOf(basename(workFolder));
  for (const { entry, top } of await registered(repository)) {
    const other = resolve(top, '../..');
    if (other === workFolder || !id || runIdOf(basename(other)) !== id || !/^[abc]$/.test(basename(dirname(top))))
      continue;
    // A copy of a repository lists the worktrees of the original too, and those are not ours to delete.
    const owner = gitDirOf(top);
    if (!owner || !existsSync(owner) || realpathSync(owner) === realpathSync(entry)) remove(other);
    remove(entry);
  }
}
