// A worker's copies of a repository. The cache outlasts jobs and saves the network; each attempt gets a fresh clone of it.
import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { commitOf, git } from '../../engine/process/git.js';
import { entryAt, remove, sha256, walk, writeAtomic } from '../../engine/system/files.js';
import { tryLock } from '../../engine/system/lock.js';
import { kaizenHome } from '../../engine/system/package.js';
import { NOT_SILENT } from '../../engine/workspace/git-worktrees.js';
import { copiesFolder } from '../../engine/workspace/place.js';
import type { Destination } from '../requests/options.js';
import { Remote } from '../requests/remote.js';
import { type Listing, listRemote } from './trails.js';
import { namesOf } from './urls.js';

export interface Clone {
  project: string;
  /** Works in a repository of its own, since commands in the sandbox can read the project's objects, and must not read trails. */
  trails: Remote;
  listing: Listing;
}

/** Holds a folder for each attempt. */
export const jobsFolder = (): string => copiesFolder(join(kaizenHome(), 'fleet'));

/** A cache that no other job is using. Waiting for one could mean waiting for a worker that is stalled. */
function takeCache(url: string): { cache: string; release: () => void } {
  for (let number = 1; ; number++) {
    const cache = join(kaizenHome(), 'fleet/cache', `${namesOf(url).at(-1)}-${sha256(url).slice(0, 12)}-${number}.git`);
    const release = tryLock(`${cache}.lock`);
    if (release) return { cache, release };
  }
}

async function update(cache: string, at: (folder: string) => Remote): Promise<void> {
  if (entryAt(cache)) {
    // Left by a git that was killed.
    for (const path of walk(cache, (name) => name === 'objects')) if (path.endsWith('.lock')) remove(join(cache, path));
    const remote = at(cache);
    await remote.run(
      ['fetch', '--prune', remote.name, '+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'],
      'fetch from',
    );
    return;
  }
  const [remote, draft] = [at(kaizenHome()), `${cache}.draft`];
  remove(draft);
  await remote.run(['clone', '--bare', '--no-local', '--', remote.name, draft], 'clone');
  renameSync(draft, cache);
}

async function checkOut(project: string, url: string, { main, branches }: Listing, ref = main): Promise<void> {
  if (!ref) throw new KaizenError('usage', `${url} has no default branch`, 'Push one, or name a branch with --ref.');
  const isBranch = branches.has(ref);
  const commit = isBranch ? `refs/remotes/origin/${ref}` : await commitOf(project, ref);
  if (!commit)
    throw new KaizenError('usage', `${url} has no branch, tag or commit "${ref}"`, 'Name another with --ref.');
  await git(project, ['checkout', '--force', ...(isBranch ? ['-B', ref] : ['--detach']), commit, '--']);
  // Its settings could pick an agent, send the worker's key elsewhere, or open the sandbox. Runs use the commit, which stays whole.
  remove(join(project, '.kaizen'));
}

/** Clones into an empty folder, at the ref or else the default branch. */
export async function cloneInto(
  folder: string,
  url: string,
  ref: string | undefined,
  destination: Destination,
): Promise<Clone> {
  const at = (repository: string) => new Remote(repository, url, [url], destination);
  const [project, store] = [join(folder, 'clone', namesOf(url).at(-1) ?? ''), join(folder, 'trails.git')];
  mkdirSync(project, { recursive: true });
  const listing = await listRemote(at(folder));
  const { cache, release } = takeCache(url);
  try {
    await update(cache, at);
    await git(folder, ['clone', '--no-checkout', '--origin=origin', '--', cache, project]);
  } finally {
    release();
  }
  await git(project, ['remote', 'set-url', 'origin', url], { env: NOT_SILENT });
  await checkOut(project, url, listing, ref);
  await git(folder, ['clone', '--bare', '--shared', '--', project, store]);
  writeAtomic(join(store, 'info/attributes'), '* -text -filter -ident -working-tree-encoding\n');
  return { project, trails: at(store), listing };
}
