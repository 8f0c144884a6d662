// Brings the trails of fleet runs to a person's machine.
import { mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { git } from '../../engine/process/git.js';
import { entryAt, remove, writeAtomic } from '../../engine/system/files.js';
import { waitForLock } from '../../engine/system/lock.js';
import { kaizenHome } from '../../engine/system/package.js';
import { JOURNAL } from '../../engine/trail/restore.js';
import { findRun, readSummary, runsFolder } from '../../engine/trail/runs.js';
import { findProject, gitRootOf, realFolder } from '../../engine/workspace/project.js';
import { noteProject } from '../projects.js';
import { readRequest } from '../requests/record.js';
import { Remote } from '../requests/remote.js';
import { fetchTrails, listRemote, TRAILS } from './trails.js';
import { namesOf } from './urls.js';

/** After this, a repository is asked again whether its branches were merged. */
const FRESH_MS = 3600_000;

/** Kaizen's clone of a repository that the fleet works on. It has the commits and trails, and no files. */
const mirrorOf = (url: string): string => join(kaizenHome(), 'fleet/repositories', ...namesOf(url));

const hasTrail = (project: string, id: string): boolean =>
  Boolean(entryAt(join(runsFolder(project, false), id, JOURNAL)));

async function updateMirror(url: string, mirror: string, ids: readonly string[]): Promise<void> {
  if (!entryAt(join(mirror, '.git'))) {
    const draft = `${mirror}.draft`;
    remove(draft);
    const clone = ['clone', '--no-checkout', '--no-local', '--filter=blob:none', '--origin=origin', '--', url, draft];
    await new Remote(dirname(mirror), url, [url], {}).run(clone, 'clone');
    mkdirSync(mirror, { recursive: true });
    renameSync(join(draft, '.git'), join(mirror, '.git'));
    remove(draft);
  }
  const remote = new Remote(mirror, 'origin', [url], {});
  const listing = await listRemote(remote);
  const main = listing.main ? [`+refs/heads/${listing.main}:refs/heads/${listing.main}`] : [];
  await remote.run(
    ['fetch', '--prune', '--update-head-ok', 'origin', '+refs/heads/*:refs/remotes/origin/*', ...main],
    'fetch from',
  );
  const refs = await git(mirror, ['for-each-ref', '--format=%(refname) %(objectname)', TRAILS, 'refs/heads/kaizen/']);
  const isCurrent = (id: string) => hasTrail(mirror, id) && refs.includes(`${TRAILS}${id} ${listing.trails.get(id)}`);
  await fetchTrails(
    remote,
    listing,
    ids.filter((id) => listing.trails.has(id) && !isCurrent(id)),
    mirror,
    ['--no-filter'],
  );
  // A branch that was deleted there no longer waits for anybody.
  const isDeleted = (id: string) =>
    !listing.branches.has(readRequest(join(runsFolder(mirror, false), id)).branch ?? `kaizen/${id}`);
  const deleted = (refs.match(/(?<=^refs\/heads\/kaizen\/)\S+/gm) ?? []).filter(isDeleted);
  await git(mirror, ['update-ref', '--stdin'], {
    input: deleted.map((id) => `delete refs/heads/kaizen/${id}\n`).join(''),
  });
}

/** Makes these ended runs of one repository show in `kaizen history --all`. */
export async function mirrorRuns(url: string, ids: readonly string[]): Promise<void> {
  const mirror = mirrorOf(url);
  const stamp = join(mirror, '.git/kaizen-fetched');
  if (ids.every((id) => hasTrail(mirror, id)) && Date.now() - (entryAt(stamp)?.mtimeMs ?? 0) < FRESH_MS) return;
  const release = await waitForLock(`${mirror}.lock`);
  try {
    await updateMirror(url, mirror, ids);
    writeAtomic(stamp, '');
    noteProject(realFolder(mirror));
  } finally {
    release();
  }
}

function lookFor(project: string, id: string | undefined): string | undefined {
  try {
    return findRun(project, id);
  } catch {
    return undefined;
  }
}

/** Where the project lacks this run, or has no runs, fetches the trail that a worker pushed. Says which it fetched. */
export async function fetchRunIfMissing(cwd: string, id: string | undefined): Promise<string | undefined> {
  const project = findProject(cwd);
  if (gitRootOf(project) !== project || lookFor(project, id)) return undefined;
  // Without a remote to ask, the caller goes on to say that there is no such run.
  const remote = await Remote.open(project, {}).catch(() => undefined);
  const listing = remote && (await listRemote(remote).catch(() => undefined));
  if (!listing) return undefined;
  const fits = (each: string) => !id || id === 'latest' || each === id || each.endsWith(`-${id}`);
  const found = [...listing.trails.keys()]
    .filter(fits)
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .at(-1);
  if (!found) return undefined;
  await fetchTrails(remote, listing, [found], project);
  const folder = join(runsFolder(project, false), found);
  if (readSummary(folder)?.status !== 'running') return found;
  // Left here, it would be taken for a run that was interrupted.
  remove(folder);
  throw new KaizenError('busy', `the fleet has not finished ${found}`, '`kaizen fleet status` shows how far it is.');
}
