// A fleet run's trail travels in the repository itself, as the ref refs/kaizen/trails/RUN. That is no branch, so it starts
// no CI and no ordinary clone fetches it. Each commit there holds the trail's files, and has the last one and the run's
// last keep as its parents. It is never forced: of two workers that have the same run, only one can push.
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { headOf } from '../../engine/loop/state.js';
import { runCommand } from '../../engine/process/command.js';
import { commitOf, git, KAIZEN_IDENTITY, splitNul, tryGit } from '../../engine/process/git.js';
import { projectEnvironment } from '../../engine/system/environment.js';
import { entryAt, readJson, toJson, walk, writeAtomic } from '../../engine/system/files.js';
import type { Summary } from '../../engine/trail/records.js';
import { ignoreItself, isPassing, JOURNAL } from '../../engine/trail/restore.js';
import { parseRunId, readSummary, runsFolder } from '../../engine/trail/runs.js';
import type { Trail } from '../../engine/trail/trail.js';
import { NOT_SILENT } from '../../engine/workspace/git-worktrees.js';
import { readRequest } from '../requests/record.js';
import type { Remote } from '../requests/remote.js';

export const TRAILS = 'refs/kaizen/trails/';
/** A longer log stays on the worker; the journal has the part that mattered. */
const MAX_LOG_BYTES = 1_000_000;
const READ_MS = 10 * 60_000;

/** What a remote has now: its default branch, and the commits of its trails and branches by their names. */
export interface Listing {
  main?: string;
  trails: Map<string, string>;
  branches: Map<string, string>;
}

export async function listRemote(remote: Remote): Promise<Listing> {
  const listed = await remote.run(['ls-remote', '--symref', remote.name, 'HEAD', 'refs/heads/*', `${TRAILS}*`], 'read');
  const below = (prefix: string) =>
    [...listed.matchAll(new RegExp(`^(\\w+)\t${prefix}(.+)$`, 'gm'))].map(
      ([, commit = '', name = '']) => [name, commit] as const,
    );
  return {
    main: /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(listed)?.[1],
    trails: new Map(below(TRAILS).filter(([id]) => parseRunId(id) && !id.includes('/'))),
    branches: new Map(below('refs/heads/')),
  };
}

/** Byte for byte, which a checkout would not be under the user's line-end settings and filters. */
async function filesIn(repository: string, commit: string) {
  const entries = splitNul(await git(repository, ['ls-tree', '-r', '-z', '-l', '--full-tree', commit])).flatMap(
    (entry) => {
      const [, mode, hash, size, path = ''] = /^100(\d+) blob (\w+) +(\d+)\t(.*)$/s.exec(entry) ?? [];
      const isSafe = hash && !isPassing(path) && !/(^|\/)(\.\.|\.git)(\/|$)/i.test(path);
      return isSafe ? { path, hash, size: Number(size), mode: mode === '755' ? 0o700 : 0o600 } : [];
    },
  );
  const chunks: Buffer[] = [];
  const { exitCode, stderr } = await runCommand(['git', 'cat-file', '--batch=.'], {
    cwd: repository,
    env: projectEnvironment(),
    input: entries.map(({ hash }) => `${hash}\n`).join(''),
    timeoutMs: READ_MS,
    onOutput: (from, chunk) => from === 'stdout' && chunks.push(chunk),
  });
  if (exitCode !== 0) throw new KaizenError('git', `git could not read a trail in ${repository}: ${stderr}`);
  const bytes = Buffer.concat(chunks);
  let end = 0;
  return entries.map(({ size, ...file }) => {
    // Each content has ".\n" before it, and a line end behind.
    end += size + 3;
    return { ...file, bytes: bytes.subarray(end - size - 1, end - 1) };
  });
}

/** The records that say where the run is name the worker's folders. */
function withPlaces(folder: string, project: string): void {
  for (const [name, places] of Object.entries({
    'manifest.json': { project },
    'summary.json': { project, trail: folder },
  })) {
    const record = readJson(join(folder, name));
    if (record) writeAtomic(join(folder, name), toJson({ ...record, ...places }));
  }
}

/** Where an ended run's own branch should be, going by the remote. Nowhere, once that has deleted it. */
function tipOf(folder: string, { branch, head_commit }: Summary, { branches }: Listing): string | null | undefined {
  const request = readRequest(folder);
  const tip = branches.get(request.branch ?? branch ?? '');
  // A pull request's commits may be copies, on a newer base.
  return tip && request.commit ? head_commit : tip;
}

/** Gives the project the branch that the run had on its worker. One of that name with other commits stays as it is. */
async function restoreBranch(remote: Remote, project: string, folder: string, listing: Listing): Promise<void> {
  const summary = readSummary(folder);
  if (!summary?.branch?.startsWith('kaizen/')) return;
  const isContinued = summary.status === 'running' && remote.repository !== project;
  const tip = isContinued ? summary.head_commit : tipOf(folder, summary, listing);
  if (!tip || !/^\w+$/.test(tip)) return;
  const refspec = `${tip}:refs/heads/${summary.branch}`;
  await tryGit(project, ['fetch', '--no-tags', '--no-write-fetch-head', remote.repository, refspec]);
}

/** Puts these trails among the project's runs. They pass through the remote's own repository, which may be another. */
export async function fetchTrails(
  remote: Remote,
  listing: Listing,
  ids: readonly string[],
  project: string,
  flags: string[] = [],
) {
  if (ids.length === 0) return;
  const refspecs = ids.flatMap((id) => [
    `+${TRAILS}${id}:${TRAILS}${id}`,
    ...(listing.branches.has(`kaizen/${id}`) ? [`refs/heads/kaizen/${id}`] : []),
  ]);
  const alone = ['--no-tags', '--no-write-fetch-head', '--recurse-submodules=no', ...flags];
  await remote.run(['fetch', ...alone, remote.name, ...refspecs], 'fetch trails from');
  ignoreItself(runsFolder(project, false));
  for (const id of ids) {
    const folder = join(runsFolder(project, false), id);
    const files = await filesIn(remote.repository, `${TRAILS}${id}`);
    // The journal comes last, so a trail that has one is whole.
    files.sort((a, b) => Number(a.path === JOURNAL) - Number(b.path === JOURNAL));
    for (const { path, bytes, mode } of files) writeAtomic(join(folder, path), bytes, { mode });
    withPlaces(folder, project);
    await restoreBranch(remote, project, folder, listing);
  }
}

/** For a bare repository of kaizen's own. Fails if another worker has pushed this trail since it was fetched. */
export async function pushTrail(remote: Remote, { folder, id, state }: Trail, message: string): Promise<void> {
  const { repository } = remote;
  const isLongLog = (path: string) => path.endsWith('.log') && (entryAt(join(folder, path))?.size ?? 0) > MAX_LOG_BYTES;
  const paths = walk(folder, (name, path) => isPassing(path) || name.startsWith('.kaizen-draft') || isLongLog(path));
  await git(folder, ['update-index', '--add', '--remove', '-z', '--stdin'], {
    input: paths.map((path) => `${path}\0`).join(''),
    env: { ...NOT_SILENT, GIT_DIR: repository, GIT_WORK_TREE: folder },
  });
  const ref = `${TRAILS}${id}`;
  const parents = [await commitOf(repository, ref), headOf(state)].flatMap((parent) => (parent ? ['-p', parent] : []));
  const tree = await git(repository, ['write-tree']);
  const commit = await git(repository, ['commit-tree', '--no-gpg-sign', ...parents, '-m', message, tree], {
    env: KAIZEN_IDENTITY,
  });
  await remote.run(['push', '--no-follow-tags', remote.name, `${commit}:${ref}`], 'push the trail to');
  await git(repository, ['update-ref', ref, commit], { env: NOT_SILENT });
}
