// `git clean` and `git stash -a` take ignored files, and so the trail. Each file of it therefore has a second name, a
// hard link, in the run's spare: a folder inside the git directory, which git neither cleans, lists nor pushes.
import { appendFileSync, copyFileSync, linkSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { errnoOf } from '../errors.js';
import { entryAt, namesIn, readText, remove, walk, writeAtomic } from '../system/files.js';
import { holderOf, tryLock } from '../system/lock.js';
import { gitRootOf } from '../workspace/project.js';
import { excludeFile, inStash, runsWithBranch } from './ask-git.js';
import { notedOwner, noteOwner, OWNER_FILE } from './owner.js';

export const JOURNAL = 'events.jsonl';
const EXCLUDE = '**/.kaizen/runs/';

/** These speak of a process at work or of a folder's place, not of the run. */
export const isPassing = (name: string): boolean =>
  name === OWNER_FILE || /^(\.|lock(\.clearing)*$|running-|(stop|pause)-requested$)/.test(name);

/** A folder that ignores itself needs no line in the user's .gitignore. */
export function ignoreItself(runs: string): void {
  const file = join(runs, '.gitignore');
  if (entryAt(file)?.size) return;
  // `git stash pop` fails on a file that is there again, even with the same content.
  const project = resolve(runs, '../..');
  const exclude = gitRootOf(project) && inStash(project, [relative(project, file)]).length > 0 && excludeFile(project);
  if (!exclude) writeAtomic(file, '*\n');
  else if (!readText(exclude)?.split('\n').includes(EXCLUDE)) {
    mkdirSync(dirname(exclude), { recursive: true });
    appendFileSync(exclude, `\n${EXCLUDE}\n`);
  }
}

/** Where the spares of a project's runs are. Each checkout of a repository has its own. */
export function sparesOf(project: string): string | undefined {
  const root = gitRootOf(project);
  if (!root) return undefined;
  const gitDir = /^gitdir: (.*)/.exec(readText(join(root, '.git')) ?? '')?.[1] ?? '.git';
  const name = encodeURIComponent(join(relative(root, project), 'runs'));
  return entryAt(resolve(root, gitDir, 'HEAD')) && resolve(root, gitDir, 'kaizen', name);
}

/** A file that goes meanwhile, or a git directory that is read-only or full, is no reason to fail. */
export function ifPossible(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!errnoOf(error)) throw error;
  }
}

export function link(from: string, to: string): void {
  const draft = join(dirname(to), `.kaizen-draft-${process.pid}`);
  mkdirSync(dirname(to), { recursive: true });
  try {
    linkSync(from, draft);
  } catch {
    // Another file system, or one without hard links.
    rmSync(draft, { force: true });
    copyFileSync(from, draft);
  }
  renameSync(draft, to);
  // A rename leaves both names where they were one file already.
  rmSync(draft, { force: true });
}

/** Adds what is missing, or with `replace` all. The journal comes last, so a trail that has one is whole. */
export function putBack(spare: string, trail: string, replace = false): void {
  ignoreItself(dirname(trail));
  for (const path of [...walk(spare, (_, each) => isPassing(each) || each === JOURNAL), JOURNAL]) {
    if (replace || !entryAt(join(trail, path))) link(join(spare, path), join(trail, path));
  }
}

/** The run may have gone on in its spare, so that replaces what the stash gave back. */
function takeBack(spare: string, trail: string): void {
  const release = tryLock(join(spare, 'lock'));
  if (!release) return;
  try {
    putBack(spare, trail, true);
    remove(join(spare, OWNER_FILE));
  } finally {
    release();
  }
}

/**
 * Puts back the missing trails of the runs that have a branch, and forgets those of the others. A trail that is in a
 * stash must find its place free: until then the run lives in its spare. Those spares are returned.
 */
export function restoreTrails(project: string, runs: string): string[] {
  const spares = sparesOf(project);
  if (!spares) return [];
  const journalOf = (id: string) => relative(project, join(runs, id, JOURNAL));
  const isMissing = (id: string) => !entryAt(join(runs, id, JOURNAL));
  const isInUse = (id: string) => entryAt(join(spares, id, OWNER_FILE)) !== undefined;
  const unsettled = namesIn(spares).filter((id) => isMissing(id) || isInUse(id));
  const branches = unsettled.length > 0 && runsWithBranch(project);
  if (!branches) return [];
  const stashed = inStash(project, unsettled.filter(isMissing).map(journalOf));
  for (const id of unsettled) {
    const [spare, trail] = [join(spares, id), join(runs, id)];
    const isStashed = stashed.includes(journalOf(id));
    ifPossible(() => {
      if (isStashed && (branches.includes(id) || isInUse(id))) {
        if (notedOwner(spare) !== project) noteOwner(spare, project);
      } else if (isMissing(id) && !branches.includes(id) && !holderOf(join(spare, 'lock'))) remove(spare);
      else (isInUse(id) ? takeBack : putBack)(spare, trail);
    });
  }
  return unsettled.filter(isInUse).map((id) => join(spares, id));
}
