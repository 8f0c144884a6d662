// In an in-place run, the user's git commands can copy a change that is being tried into the index, a commit or a
// stash.
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { git, splitNul, tryGit } from '../process/git.js';
import { remove } from '../system/files.js';
import { shellWord } from '../system/text.js';
import type { FileChange } from './change.js';
import { NOT_SILENT } from './git-worktrees.js';
import { merged } from './line-diff.js';
import { blobId } from './patch.js';
import { gitRootOf } from './project.js';

/** Each file that holds the user's edits as well takes two git commands to look into. */
const MAX_READ = 20;
const MAX_NAMED = 8;
const RAW = ['--raw', '-z', '--no-abbrev', '--no-renames', '--relative'];

export interface Entry {
  mode: string;
  id: string;
}

/** What `ls-tree` or `ls-files --stage` lists, by path. */
export async function listed(root: string, args: string[], env?: Record<string, string>): Promise<Map<string, Entry>> {
  const lines = splitNul(await git(root, args, { env: { ...NOT_SILENT, ...env } }));
  return new Map(
    lines.map((line) => {
      const [, mode = '', id = '', path = ''] = /^(\d+) (?:[a-z]+ )?(\w{40,})[^\t]*\t(.*)$/s.exec(line) ?? [];
      return [path, { mode, id }];
    }),
  );
}

/** Tells whether an id is git's for that side of a change: as it is, or after line ends and filters. */
export async function blobMatcher(root: string, changes: readonly FileChange[], side: 'before' | 'after') {
  const [top = root, folder] = [gitRootOf(root), mkdtempSync(join(tmpdir(), 'kaizen-blobs-'))];
  const env = { GIT_INDEX_FILE: join(folder, 'index'), GIT_WORK_TREE: join(folder, 'files') };
  const fromTop = (path: string) => relative(top, join(root, path));
  try {
    mkdirSync(env.GIT_WORK_TREE);
    const paths = changes.flatMap(({ path, [side]: bytes }) => {
      if (!bytes) return [];
      const file = join(env.GIT_WORK_TREE, fromTop(path));
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, bytes);
      return `${fromTop(path)}\0`;
    });
    // Git finds the .gitattributes files in this index.
    await tryGit(top, ['read-tree', 'HEAD'], { env: { ...NOT_SILENT, ...env } });
    const add = ['update-index', '--add', '--replace', '--info-only', '--verbose', '-z', '--stdin'];
    const { ok } = await tryGit(top, add, { env, input: paths.join('') });
    const filtered = ok ? await listed(top, ['ls-files', '--stage', '-z'], env) : undefined;
    return ({ path, [side]: bytes }: FileChange, id: string | undefined): boolean =>
      bytes && id
        ? id === filtered?.get(fromTop(path))?.id || id === blobId(bytes, id.length > 40 ? 'sha256' : 'sha1')
        : !bytes && !id;
  } finally {
    remove(folder);
  }
}

/** The latest reflog entries that may have rewritten the user's files, even if the files were put back since. */
export async function lastCheckouts(root: string): Promise<string> {
  if (!gitRootOf(root)) return '';
  const rewrites = '--grep-reflog=^(checkout|reset|pull|merge|rebase|cherry-pick|revert|am)';
  const args = [
    'log',
    '--walk-reflogs',
    '-5',
    '-E',
    rewrites,
    '--no-show-signature',
    '--date=unix',
    '--format=%gd %gs',
  ];
  return (await tryGit(root, args, { env: NOT_SILENT })).stdout;
}

/** A file that a commit, a stash or the index changes, with its ids before and after. */
interface GitChange {
  place: string;
  change: FileChange;
  from?: string;
  to?: string;
}

async function gitChangesSince(root: string, changes: readonly FileChange[], since: number): Promise<GitChange[]> {
  const ask = async (...args: string[]) => (await tryGit(root, args, { env: NOT_SILENT })).stdout;
  const recent = [`--since=@${Math.floor(since / 1000)} +0000`, '--no-show-signature'];
  const diffs = new Map([['index', await ask('diff-index', '--cached', ...RAW, 'HEAD', '--')]]);
  const commits = await ask('log', ...recent, '--format=%h', '--exclude=kaizen/*', '--branches', 'HEAD', '--');
  for (const commit of commits.match(/\w+/g) ?? []) diffs.set(commit, await ask('diff-tree', '-r', ...RAW, commit));
  for (const stash of (await ask('stash', 'list', ...recent, '--format=%gd')).match(/\S+/g) ?? []) {
    const untracked = await ask('diff-tree', '-r', '--root', ...RAW, `${stash}^3`, '--');
    diffs.set(stash, (await ask('diff-tree', '-r', ...RAW, `${stash}^`, stash)) + untracked);
  }
  const ours = new Map(changes.map((change) => [change.path, change]));
  return [...diffs].flatMap(([place, diff]) =>
    [...diff.matchAll(/:\d+ \d+ (?:0+|(\w+)) (?:0+|(\w+)) \w+\0([^\0]+)/g)].flatMap(([, from, to, path = '']) => {
      const change = ours.get(path);
      return change ? { place, change, from, to } : [];
    }),
  );
}

/** Whether a blob has the change among other edits. */
async function contains(root: string, { before, after }: FileChange, id: string | undefined): Promise<boolean> {
  if (!before || !after || !id) return false;
  const asRead = (text: string | Buffer) => Buffer.from(text.toString().replaceAll('\r\n', '\n'));
  const { stdout } = await tryGit(root, ['cat-file', 'blob', id]);
  return merged(asRead(after), asRead(before), asRead(stdout)) !== undefined;
}

function howToRemove(place: string, paths: readonly string[], undo: string): string {
  const files = paths.length > MAX_NAMED ? 'FILES' : paths.map(shellWord).join(' ');
  const which = paths.length > MAX_NAMED ? `, for the ${paths.length} files in its diff.patch` : '';
  if (place === 'index') return `git's index still holds it. Take it out with: git add -- ${files}${which}`;
  if (place.startsWith('stash@')) return `${place} still holds it. After you pop that, take it out with: ${undo}`;
  return `your commit ${place} still holds it. Take it out with: git add -- ${files} && git commit${which}; on a branch where the files still have it, first: ${undo}`;
}

/**
 * Where git still holds a change that was taken back, each with how to take it out. `since` is a time before the
 * change was applied, and `patch` the path of its diff.patch.
 */
export async function copiesInGit(root: string, changes: readonly FileChange[], since: number, patch: string) {
  const top = gitRootOf(root);
  const seen = top ? await gitChangesSince(root, changes, since) : [];
  if (!top || seen.length === 0) return [];
  const [isBefore, isAfter] = [await blobMatcher(root, changes, 'before'), await blobMatcher(root, changes, 'after')];
  const places = new Map<string, string[]>();
  let read = 0;
  for (const { place, change, from, to } of seen) {
    if (isBefore(change, to) || isAfter(change, from)) continue;
    const isAmong = async () =>
      read++ < MAX_READ && (await contains(root, change, to)) && !(await contains(root, change, from));
    if (isAfter(change, to) || (await isAmong())) places.set(place, [...(places.get(place) ?? []), change.path]);
  }
  const below = top === root ? '' : `--directory=${shellWord(relative(top, root))} `;
  return [...places].map(([place, paths]) => howToRemove(place, paths, `git apply -R ${below}${shellWord(patch)}`));
}
