import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readBytes, remove } from '../system/files.js';
import { commitOf, git, identity, tryGit } from '../system/git.js';
import { oneLine } from '../system/text.js';
import type { FileChange } from './change.js';
import { isExecutable, sameBytes } from './edits.js';
import { gitRootOf, ignoredByGit, unfinishedCommand } from './project.js';
import type { Kept } from './workspace.js';

/** What `git add --intent-to-add` stages, in SHA-1 and SHA-256. */
const EMPTY_BLOB = /^(e69de29bb2d1d6434b8b|473a0f4c3be8a93681a2)/;
/** How many commits the user may have made between a kill and the resume. */
const LOOK_BACK = 200;
const HOOK_CHANGED = 'a hook changed the commit, so it was no longer what was measured';
const CAREFUL = { careful: true };

const literal = (changes: readonly FileChange[]) => changes.map(({ path }) => `:(literal)${path}`);

/** The ids that git could have for these bytes: as they are, and after line ends and filters. */
async function blobIds(root: string, path: string, bytes: Buffer, folder: string): Promise<string[]> {
  const file = join(folder, 'blob');
  writeFileSync(file, bytes);
  const hash = async (how: string) => (await tryGit(root, ['hash-object', how, '--', file])).stdout.trim();
  return [await hash('--no-filters'), await hash(`--path=${path}`)];
}

async function holdsUsersWork(root: string, change: FileChange, folder: string): Promise<boolean> {
  const { path, before, executable } = change;
  const [mode, , blob] = (await git(root, ['ls-tree', 'HEAD', '--', `:(literal)${path}`])).split(/\s/);
  const [stagedMode, staged] = (await git(root, ['ls-files', '--stage', '--', `:(literal)${path}`])).split(' ');
  // An empty entry is one that an earlier attempt at this commit announced.
  if (!blob) return before !== null || (staged !== undefined && !EMPTY_BLOB.test(staged));
  if (!before || staged !== blob || stagedMode !== mode) return true;
  const wasExecutable = executable === undefined ? isExecutable(join(root, path)) : !executable;
  if (wasExecutable !== (mode === '100755')) {
    if ((await tryGit(root, ['config', '--type=bool', 'core.fileMode'])).stdout.trim() !== 'false') return true;
  }
  return !(await blobIds(root, path, before, folder)).includes(blob);
}

async function obstacle(root: string, changes: readonly FileChange[], folder: string): Promise<string | undefined> {
  if (!(await commitOf(root, 'HEAD'))) return 'the repository has no commit yet';
  // Git sets this for the hooks of a commit, which would fail if the branch moved under it.
  if (process.env.GIT_INDEX_FILE) return 'kaizen was started by a hook of another commit';
  const command = await unfinishedCommand(root);
  if (command) return `a git ${command} is under way`;
  const paths = changes.map(({ path }) => path);
  const [ignored] = await ignoredByGit(root, paths);
  if (ignored) return `git ignores ${ignored}`;
  for (const change of changes) {
    if (await holdsUsersWork(root, change, folder)) return `${change.path} holds uncommitted work of yours`;
  }
  return undefined;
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
  const env = { GIT_INDEX_FILE: join(folder, 'index') };
  await git(root, ['read-tree', parent], { env });
  const input = changes.map(({ path }) => `${path}\0`).join('');
  await tryGit(root, ['update-index', '--add', '--remove', '--verbose', '-z', '--stdin'], { env, input });
  return git(root, ['write-tree'], { env });
}

const treeOf = (root: string, commit: string) => git(root, ['rev-parse', `${commit}^{tree}`]);

/** Takes back a commit that a hook has changed, unless another has come after it. What the hook wrote stays. */
async function keepIfMeasured(root: string, changes: readonly FileChange[], commit: string, folder: string) {
  const isUntouched = changes.every(({ path, after }) => sameBytes(readBytes(join(root, path)) ?? null, after));
  if (isUntouched && (await measuredTree(root, `${commit}^`, changes, folder)) === (await treeOf(root, commit)))
    return { commit };
  const { ok } = await tryGit(
    root,
    ['update-ref', '-m', `kaizen: ${HOOK_CHANGED}`, 'HEAD', `${commit}^`, commit],
    CAREFUL,
  );
  if (!ok) return { commit_skipped: `${HOOK_CHANGED}; it is ${commit.slice(0, 7)}, and has later commits on top` };
  await tryGit(root, ['reset', '--quiet', '--', ...literal(changes)], CAREFUL);
  return { commit_skipped: HOOK_CHANGED };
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
  const why = await obstacle(root, changes, folder);
  if (why) return { commit_skipped: why };

  const parent = await git(root, ['rev-parse', 'HEAD']);
  const measured = await measuredTree(root, parent, changes, folder);
  const added = changes.filter(({ before }) => !before);
  if (added.length > 0) await tryGit(root, ['add', '--intent-to-add', '--', ...literal(added)], CAREFUL);
  const options = { input: message, hooks: true, logs, env: await identity(root) };
  const result = await tryGit(root, ['commit', '--only', '--file=-', '--', ...literal(changes)], options);
  if (!result.ok) {
    await tryGit(root, ['reset', '--quiet', '--', ...literal(changes)], CAREFUL);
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

/** Commits these files alone on the user's branch, with their hooks, unless that would take any work of theirs along. */
export async function commitInPlace(
  root: string,
  changes: readonly FileChange[],
  message: string,
  logs?: string,
): Promise<Kept> {
  if (!gitRootOf(root)) return { commit_skipped: 'the folder is not in a git repository' };
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-commit-'));
  try {
    return await commitWith(root, changes, message, folder, logs);
  } finally {
    remove(folder);
  }
}
