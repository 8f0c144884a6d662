import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { commitOf, git, identity, tryGit } from '../process/git.js';
import { readBytes, remove } from '../system/files.js';
import { oneLine } from '../system/text.js';
import type { FileChange } from './change.js';
import { isExecutable, sameBytes, tradesPlaces } from './edits.js';
import { blobMatcher, listed } from './git-copies.js';
import { gitRootOf, ignoredByGit, unfinishedCommand } from './project.js';
import type { Kept } from './workspace.js';

/** What `git add --intent-to-add` stages, in SHA-1 and SHA-256. */
const EMPTY_BLOB = /^(e69de29bb2d1d6434b8b|473a0f4c3be8a93681a2)/;
/** How many commits the user may have made between a kill and the resume. */
const LOOK_BACK = 200;
const HOOK_CHANGED = 'a hook changed the commit, so it was no longer what was measured';
const CAREFUL = { careful: true };
const UPDATE_INDEX = ['update-index', '--add', '--remove', '--verbose', '-z', '--stdin'];

const pathsOf = (changes: readonly FileChange[]): string => changes.map(({ path }) => `${path}\0`).join('');

const ownIndex = (folder: string) => ({ GIT_INDEX_FILE: join(folder, 'index') });

/** A list of many files would not fit on a command line. */
function pathspec(changes: readonly FileChange[], folder: string): string[] {
  writeFileSync(join(folder, 'paths'), changes.map(({ path }) => `:(literal)${path}\0`).join(''));
  return [`--pathspec-from-file=${join(folder, 'paths')}`, '--pathspec-file-nul'];
}

const isInPlace = (root: string, changes: readonly FileChange[]): boolean =>
  changes.every(({ path, after }) => sameBytes(readBytes(join(root, path)) ?? null, after));

async function usersWork(root: string, changes: readonly FileChange[]): Promise<string | undefined> {
  const head = await listed(root, ['ls-tree', '-r', '-z', 'HEAD']);
  const index = await listed(root, ['ls-files', '--stage', '-z']);
  const [isBefore, isAfter] = [await blobMatcher(root, changes, 'before'), await blobMatcher(root, changes, 'after')];
  const hasModes = (await tryGit(root, ['config', '--type=bool', 'core.fileMode'])).stdout.trim() !== 'false';
  const theirs = changes.find((change) => {
    const { path, executable } = change;
    const [committed, staged] = [head.get(path), index.get(path)];
    // An earlier attempt at this commit may have left an empty entry, with `--intent-to-add`.
    const isUnstaged = committed ? isDeepStrictEqual(staged, committed) : !staged || EMPTY_BLOB.test(staged.id);
    if (!isBefore(change, committed?.id) || !(isUnstaged || isAfter(change, staged?.id))) return true;
    const wasExecutable = executable === undefined ? isExecutable(join(root, path)) : !executable;
    return committed && hasModes && wasExecutable !== (committed.mode === '100755');
  });
  if (!theirs) return undefined;
  return theirs.after && isAfter(theirs, head.get(theirs.path)?.id)
    ? `your last commit already has ${theirs.path} as the change leaves it`
    : `${theirs.path} holds uncommitted work of yours`;
}

async function obstacle(root: string, changes: readonly FileChange[]): Promise<string | undefined> {
  if (!(await commitOf(root, 'HEAD'))) return 'the repository has no commit yet';
  // Git sets this for the hooks of a commit, which would fail if the branch moved under it.
  if (process.env.GIT_INDEX_FILE) return 'kaizen was started by a hook of another commit';
  const command = await unfinishedCommand(root);
  if (command) return `a git ${command} is under way`;
  const paths = changes.map(({ path }) => path);
  const [ignored] = await ignoredByGit(root, paths);
  return ignored ? `git ignores ${ignored}` : usersWork(root, changes);
}

/** The commit with this message, if a kill came between making it and recording it. */
async function alreadyMade(root: string, message: string): Promise<string | undefined> {
  const marks = message.split('\n').filter((line) => /^Kaizen-(Run|Iteration): /.test(line));
  const { stdout } = await tryGit(root, ['rev-list', `-${LOOK_BACK}`, '--format=%B%x00', 'HEAD']);
  const commits = stdout.split('\0').map((text) => text.trim().split('\n'));
  return commits.find((lines) => marks.every((mark) => lines.includes(mark)))?.[0]?.replace('commit ', '');
}

/** The tree of `parent` with the changed files as they are now, worked out away from the user's index. */
async function measuredTree(root: string, parent: string, changes: readonly FileChange[], folder: string) {
  const env = ownIndex(folder);
  await git(root, ['read-tree', parent], { env });
  await tryGit(root, UPDATE_INDEX, { env, input: pathsOf(changes) });
  return git(root, ['write-tree'], { env });
}

const treeOf = (root: string, commit: string) => git(root, ['rev-parse', `${commit}^{tree}`]);

/** Takes back a commit that a hook has changed, unless another has come after it. What the hook wrote stays. */
async function keepIfMeasured(root: string, changes: readonly FileChange[], commit: string, folder: string) {
  if (
    isInPlace(root, changes) &&
    (await measuredTree(root, `${commit}^`, changes, folder)) === (await treeOf(root, commit))
  )
    return { commit };
  const { ok } = await tryGit(
    root,
    ['update-ref', '-m', `kaizen: ${HOOK_CHANGED}`, 'HEAD', `${commit}^`, commit],
    CAREFUL,
  );
  if (!ok) return { commit_skipped: `${HOOK_CHANGED}; it is ${commit.slice(0, 7)}, and has later commits on top` };
  await tryGit(root, ['reset', '--quiet', ...pathspec(changes, folder)], CAREFUL);
  return { commit_skipped: HOOK_CHANGED };
}

async function runCommit(root: string, changes: readonly FileChange[], message: string, folder: string, logs?: string) {
  const options = { input: message, hooks: true, logs, env: await identity(root) };
  if (tradesPlaces(changes)) {
    // `--only` cannot do this, so the commit is made from the index of the measured tree.
    await tryGit(root, UPDATE_INDEX, { ...CAREFUL, input: pathsOf(changes) });
    return tryGit(root, ['commit', '--file=-'], { ...options, env: { ...options.env, ...ownIndex(folder) } });
  }
  const added = changes.filter(({ before }) => !before);
  if (added.length > 0) await tryGit(root, ['add', '--intent-to-add', ...pathspec(added, folder)], CAREFUL);
  return tryGit(root, ['commit', '--only', '--file=-', ...pathspec(changes, folder)], options);
}

async function commitWith(
  root: string,
  changes: readonly FileChange[],
  message: string,
  folder: string,
  logs?: string,
) {
  const made = await alreadyMade(root, message);
  if (made) return keepIfMeasured(root, changes, made, folder);
  const why = await obstacle(root, changes);
  if (why) return { commit_skipped: why };

  const parent = await git(root, ['rev-parse', 'HEAD']);
  const measured = await measuredTree(root, parent, changes, folder);
  if (!isInPlace(root, changes)) return undefined;
  const result = await runCommit(root, changes, message, folder, logs);
  if (!result.ok) {
    await tryGit(root, ['reset', '--quiet', ...pathspec(changes, folder)], CAREFUL);
    const refusal = oneLine(result.stderr || result.stdout || 'a hook failed', 300);
    return { commit_skipped: `git refused the commit: ${refusal}` };
  }
  // A hook or the user may have committed too, and only a commit of kaizen's own is ever taken back.
  const [first, second] = (await git(root, ['rev-list', '--reverse', `${parent}..HEAD`])).split('\n');
  if (first && (await treeOf(root, first)) === measured) return { commit: first };
  const commit = second ? await alreadyMade(root, message) : first;
  return commit
    ? keepIfMeasured(root, changes, commit, folder)
    : { commit_skipped: `${HOOK_CHANGED}; see \`git log\`` };
}

/**
 * Commits these files alone on the user's branch, with their hooks, unless that would take any work of theirs along.
 * Nothing, if the files no longer hold the changes.
 */
export async function commitInPlace(
  root: string,
  changes: readonly FileChange[],
  message: string,
  logs?: string,
): Promise<Kept | undefined> {
  if (!gitRootOf(root)) return { commit_skipped: 'the folder is not in a git repository' };
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-commit-'));
  try {
    return await commitWith(root, changes, message, folder, logs);
  } finally {
    remove(folder);
  }
}
