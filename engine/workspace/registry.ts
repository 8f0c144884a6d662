// Git's list of a repository's worktrees. `git worktree prune` would also drop the user's own, on an unplugged disk.
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { runCommand } from '../process/command.js';
import { git } from '../process/git.js';
import { isInside, namesIn, readText, remove } from '../system/files.js';
import { runIdOf } from './place.js';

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

/** Deletes a folder and unregisters the worktrees in it. */
export async function removeWorktree(repository: string, folder: string): Promise<void> {
  await removeFolder(folder);
  for (const { entry, top } of await registered(repository)) if (isInside(folder, top)) remove(entry);
}

/** Removes the worktrees that a run had in another place: under another TMPDIR, or before its project was moved. */
export async function removeEarlierWorktrees(repository: string, workFolder: string): Promise<void> {
  const id = runIdOf(basename(workFolder));
  for (const { entry, top } of await registered(repository)) {
    const other = resolve(top, '../..');
    if (other === workFolder || !id || runIdOf(basename(other)) !== id || !/^[ab]$/.test(basename(dirname(top))))
      continue;
    // A copy of a repository lists the worktrees of the original too, and those are not ours to delete.
    const owner = gitDirOf(top);
    if (!owner || !existsSync(owner) || realpathSync(owner) === realpathSync(entry)) remove(other);
    remove(entry);
  }
}
