// Makes the commits that land. Nothing here moves a branch or touches the user's files.
import { basename, join } from 'node:path';
import { KaizenError } from '../../errors.js';
import { git, identity, splitNul, tryGit } from '../../process/git.js';
import { remove } from '../../system/files.js';
import { lastLines } from '../../system/text.js';
import type { Keep } from '../../trail/keeps.js';
import { removeWorktree } from '../../workspace/git-worktrees.js';

type Combined = { commit: string; conflict?: undefined } | { commit?: undefined; conflict: string };

export const treeOf = async (repository: string, commit: string): Promise<string | undefined> => {
  const { ok, stdout } = await tryGit(repository, ['rev-parse', '--verify', `${commit}^{tree}`]);
  return ok ? stdout.trim() : undefined;
};

/** Works in a temporary worktree, so that a conflict leaves nothing behind. `work` returns the conflict, if any. */
async function aside(
  repository: string,
  folder: string,
  start: string,
  work: (top: string) => Promise<string | undefined>,
): Promise<Combined> {
  const top = join(folder, 'merge', basename(repository));
  await removeWorktree(repository, top);
  try {
    await git(repository, ['worktree', 'add', '--detach', '--', top, start]);
    const conflict = await work(top);
    return conflict ? { conflict } : { commit: await git(top, ['rev-parse', 'HEAD']) };
  } finally {
    await removeWorktree(repository, top);
    remove(folder);
  }
}

async function conflictOf(top: string, args: string[]): Promise<string | undefined> {
  const config = ['-c', 'rerere.enabled=false'];
  const { ok, stderr, stdout } = await tryGit(top, [...config, ...args], { env: await identity(top), careful: true });
  if (ok) return undefined;
  const conflicts = splitNul(await git(top, ['diff', '--name-only', '-z', '--diff-filter=U']));
  return conflicts.length > 0 ? `conflicts in ${conflicts.join(', ')}` : lastLines(stderr || stdout, 3);
}

/** The message has git's usual form, which commitlint and its like pass over. */
export const mergeAside = (repository: string, folder: string, ours: string, theirs: string, branch: string) =>
  aside(repository, folder, ours, (top) => {
    const message = `Merge branch '${branch}'`;
    return conflictOf(top, ['merge', '--no-ff', '--no-gpg-sign', '--no-verify-signatures', '-m', message, theirs]);
  });

/** Cherry-picks the keeps. One that is already on the right parent stays the same commit. */
export const pickAside = (repository: string, folder: string, onto: string, keeps: readonly Keep[]) =>
  aside(repository, folder, onto, async (top) => {
    for (const { commit, iteration } of keeps) {
      const conflict = await conflictOf(top, [
        'cherry-pick',
        '--ff',
        '--no-gpg-sign',
        '--keep-redundant-commits',
        commit,
      ]);
      if (conflict) return `iteration ${iteration} ${conflict}`;
      if ((await treeOf(top, 'HEAD')) === (await treeOf(top, 'HEAD^'))) await git(top, ['reset', '--hard', 'HEAD^']);
    }
    return undefined;
  });

async function signedCopy(repository: string, commit: string, parents: string[]): Promise<string> {
  const format = '--format=%T%x00%an%x00%ae%x00%ad%x00%B';
  const shown = await git(repository, ['show', '-s', '--no-show-signature', '--date=raw', format, commit]);
  const [tree = '', GIT_AUTHOR_NAME = '', GIT_AUTHOR_EMAIL = '', GIT_AUTHOR_DATE = '', input] = shown.split('\0');
  const env = { ...(await identity(repository)), GIT_AUTHOR_NAME, GIT_AUTHOR_EMAIL, GIT_AUTHOR_DATE };
  const args = ['commit-tree', '-S', ...parents.flatMap((parent) => ['-p', parent]), tree];
  const { ok, stdout, stderr } = await tryGit(repository, args, { input, env, careful: true });
  if (ok) return stdout.trim();
  throw new KaizenError(
    'git',
    `commit.gpgSign is set, but git could not sign: ${lastLines(stderr, 4)}`,
    'Unlock your signing key, so that `git commit` works without a question, and try again. Nothing was changed.',
  );
}

/**
 * Where the user signs their commits, signed copies of those that `tip` has and the `published` ones lack. A run
 * itself signs nothing, as nobody is there to unlock a key. Returns the new tip.
 */
export async function signed(repository: string, tip: string, published: readonly string[]): Promise<string> {
  if ((await tryGit(repository, ['config', '--type=bool', 'commit.gpgSign'])).stdout.trim() !== 'true') return tip;
  const range = ['--reverse', '--topo-order', '--parents', tip, '--not', ...published, '--'];
  const copies = new Map<string, string>();
  for (const line of (await git(repository, ['rev-list', ...range])).split('\n').filter(Boolean)) {
    const [commit = '', ...parents] = line.split(' ');
    const newParents = parents.map((parent) => copies.get(parent) ?? parent);
    copies.set(commit, await signedCopy(repository, commit, newParents));
  }
  return copies.get(tip) ?? tip;
}
