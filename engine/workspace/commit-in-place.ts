import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readBytes } from '../system/files.js';
import { commitOf, git, identity, splitNul, tryGit } from '../system/git.js';
import { oneLine } from '../system/text.js';
import type { FileChange } from './change.js';
import { sameBytes } from './edits.js';
import { gitRootOf, ignoredByGit } from './project.js';
import type { Kept } from './workspace.js';

const UNFINISHED = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'];
const literal = (changes: readonly FileChange[]) => changes.map(({ path }) => `:(literal)${path}`);

async function holdsUsersWork(root: string, { path, before }: FileChange): Promise<boolean> {
  const committed = await tryGit(root, ['rev-parse', '--verify', `HEAD:./${path}`]);
  const staged = await tryGit(root, ['ls-files', '--stage', '--', `:(literal)${path}`]);
  // An empty entry is one that an earlier attempt at this commit announced.
  const indexed = staged.stdout
    .split(' ')[1]
    ?.replace(/^e69de29bb2d1d6434b8b29ae775ad8c2e48c5391$/, committed.stdout.trim());
  if (!committed.ok) return before !== null || Boolean(indexed);
  if (indexed !== committed.stdout.trim() || !before) return true;
  const checkedOut = await git(root, ['cat-file', '--filters', `HEAD:./${path}`]);
  return checkedOut !== before.toString().replace(/\n$/, '');
}

async function obstacle(root: string, changes: readonly FileChange[]): Promise<string | undefined> {
  if (!(await commitOf(root, 'HEAD'))) return 'the repository has no commit yet';
  const gitDir = resolve(root, await git(root, ['rev-parse', '--git-dir']));
  if (UNFINISHED.some((name) => existsSync(join(gitDir, name)))) return 'a merge or rebase is under way';
  const [ignored] = await ignoredByGit(
    root,
    changes.map(({ path }) => path),
  );
  if (ignored) return `git ignores ${ignored}`;
  for (const change of changes) {
    if (await holdsUsersWork(root, change)) return `${change.path} holds uncommitted work of yours`;
  }
  return undefined;
}

/** The commit with this message, if a kill came between making it and recording it. */
async function alreadyMade(root: string, message: string): Promise<string | undefined> {
  const marks = message.split('\n').filter((line) => /^Kaizen-(Run|Iteration): /.test(line));
  const search = marks.map((mark) => `--grep=^${mark}$`);
  return (await tryGit(root, ['log', '-1', '--format=%H', '--all-match', ...search])).stdout.trim() || undefined;
}

/** Commits these files alone on the user's branch, with their hooks, unless that would take any work of theirs along. */
export async function commitInPlace(root: string, changes: readonly FileChange[], message: string): Promise<Kept> {
  if (!gitRootOf(root)) return { commit_skipped: 'the folder is not in a git repository' };
  const made = await alreadyMade(root, message);
  if (made) return { commit: made };
  const why = await obstacle(root, changes);
  if (why) return { commit_skipped: why };

  const parent = await git(root, ['rev-parse', 'HEAD']);
  const added = changes.filter(({ before }) => !before);
  if (added.length > 0) await tryGit(root, ['add', '--intent-to-add', '--', ...literal(added)]);
  const options = { input: message, hooks: true, env: await identity(root) };
  const result = await tryGit(root, ['commit', '--only', '--file=-', '--', ...literal(changes)], options);
  const commit = await git(root, ['rev-parse', 'HEAD']);
  if (result.ok && (await isAsMeasured(root, changes, parent))) return { commit };

  if (result.ok) await git(root, ['update-ref', '-m', 'kaizen: a hook changed the commit', 'HEAD', parent, commit]);
  await tryGit(root, ['reset', '--quiet', '--', ...literal(changes)]);
  const refusal = `git refused the commit: ${oneLine(result.stderr || result.stdout || 'a hook failed', 300)}`;
  return { commit_skipped: result.ok ? 'a hook changed the commit, so it was no longer what was measured' : refusal };
}

async function isAsMeasured(root: string, changes: readonly FileChange[], parent: string): Promise<boolean> {
  const touched = splitNul(await git(root, ['diff-tree', '-r', '-z', '--name-only', parent, 'HEAD']));
  const untouched = changes.every(({ path, after }) => sameBytes(readBytes(join(root, path)) ?? null, after));
  const { ok: committed } = await tryGit(root, ['diff', '--quiet', 'HEAD', '--', ...literal(changes)]);
  return touched.length <= changes.length && untouched && committed;
}
