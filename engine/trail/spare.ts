import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { entryAt, namesIn, remove, walk } from '../system/files.js';
import { tryLock } from '../system/lock.js';
import { kaizenHome } from '../system/package.js';
import { ifPossible, isPassing, JOURNAL, link, putBack, sparesOf } from './restore.js';

const POLL_MS = 250;

/**
 * Git leaves a nested repository out of a stash. Were the trail of a working run stashed, the run would write on, and
 * `git stash pop` would fail on its newer files.
 */
function passForRepository(trail: string): void {
  for (const name of ['objects', 'refs']) mkdirSync(join(trail, '.git', name), { recursive: true });
  writeFileSync(join(trail, '.git/HEAD'), 'ref: refs/heads/none\n');
}

/** Clears what an owner that was killed has left in the trail. */
export function clearOwner(trail: string): void {
  const release = entryAt(join(trail, 'lock')) && tryLock(join(trail, 'lock'));
  if (release) remove(join(trail, '.git'));
  release?.();
}

/** Keeps a trail's spare up to date, and the trail in its place, while this process owns the run. */
export class Spare {
  private readonly folder: string | undefined;
  /** What each saved file was when it was saved. */
  private readonly saved = new Map<string, string>();
  private held: { timer: NodeJS.Timeout; release?: () => void } | undefined;
  private wasTaken = false;
  /** A stash has the runs folder's .gitignore, and the repository's own list stands in for it. */
  private isExcluded = false;

  constructor(private readonly trail: string) {
    const isInProject = basename(resolve(trail, '../..')) === '.kaizen' && resolve(trail, '../..') !== kaizenHome();
    const spares = isInProject ? sparesOf(resolve(trail, '../../..')) : undefined;
    this.folder = spares && join(spares, basename(trail));
  }

  /** For whoever has just taken the run's lock. */
  hold(): void {
    const { folder, trail } = this;
    if (!folder) return;
    let wasWhole = true;
    // It waits one more look: `git clean` fails on a folder that fills while it is being emptied.
    const look = () => {
      if (!wasWhole) this.mend();
      wasWhole = this.isWhole();
    };
    const held: Spare['held'] = { timer: setInterval(look, POLL_MS).unref() };
    this.held = held;
    this.mend();
    ifPossible(() => {
      passForRepository(trail);
      // Another journal: the trail was copied or unstashed, or a deleted run had this id.
      if (entryAt(join(folder, JOURNAL))?.ino !== statSync(join(trail, JOURNAL)).ino) {
        remove(folder);
        this.saved.clear();
        for (const name of namesIn(join(trail, 'iterations'))) this.save(`iterations/${name}`);
      }
      held.release = tryLock(join(folder, 'lock'));
    });
  }

  /** Saves what is new. Blobs never change, and of the iterations' folders only `iteration` does. */
  save(iteration?: string): void {
    const { folder, trail, saved } = this;
    if (!folder || !this.held) return;
    ifPossible(() => {
      const top = readdirSync(trail, { withFileTypes: true }).filter(({ name }) => !isPassing(name));
      const below = (name: string) => walk(trail, (file) => file.startsWith('.kaizen-draft-'), name);
      const files = top.flatMap((entry) => {
        if (entry.name === 'iterations') return iteration ? below(iteration) : [];
        if (entry.name === 'blobs') return below('blobs').filter((path) => !saved.has(path));
        return entry.isDirectory() ? below(entry.name) : entry.name;
      });
      for (const path of files) {
        const file = entryAt(join(trail, path));
        const version = `${file?.ino} ${file?.size} ${file?.mtimeMs}`;
        if (!file?.isFile() || saved.get(path) === version) continue;
        const twin = entryAt(join(folder, path));
        if (twin?.ino !== file.ino || twin.dev !== file.dev) link(join(trail, path), join(folder, path));
        saved.set(path, version);
      }
    });
  }

  /** Puts the trail back if it was taken, or if one of `needed`, named from its top, is missing. */
  mend(needed: readonly string[] = []): void {
    const { folder, trail } = this;
    if (!folder || !this.held) return;
    // A project that was moved or deleted is not made anew.
    if (this.isWhole(needed) || !entryAt(folder)) return;
    this.wasTaken = true;
    ifPossible(() => {
      tryLock(join(trail, 'lock'));
      putBack(folder, trail);
      passForRepository(trail);
      this.isExcluded = !entryAt(join(trail, '../.gitignore'));
    });
  }

  /** Before the run's lock is released. The spare goes too, unless it `isNeeded`. */
  release(isNeeded: boolean): void {
    const { folder, trail, held } = this;
    if (!folder || !held) return;
    this.mend();
    // Git may still have been deleting while the trail was put back.
    if (this.wasTaken && entryAt(folder)) ifPossible(() => putBack(folder, trail));
    this.save();
    clearInterval(held.timer);
    this.held = undefined;
    this.wasTaken = false;
    ifPossible(() => {
      held.release?.();
      remove(join(trail, '.git'));
      if (!isNeeded) remove(folder);
    });
  }

  private isWhole(needed: readonly string[] = []): boolean {
    const names = [...(this.isExcluded ? [] : ['../.gitignore']), 'lock', '.git/HEAD', JOURNAL, ...needed];
    return names.every((name) => entryAt(join(this.trail, name)));
  }
}
