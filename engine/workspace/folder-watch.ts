import { existsSync, type FSWatcher, rmSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The user's editor needs watches too, and their number is limited. */
const MAX_FOLDERS = 4000;
/** Linux drops events without a word once 16,384 are waiting. Long before that, none is trusted. */
const MAX_EVENTS = 4000;
const CATCH_UP_MS = 1000;

/**
 * Knows in which folders nothing has happened, which spares an `lstat` for each of their files. It does so only on
 * Linux, where events come at once and in order. In any doubt, a folder counts as changed.
 */
export class FolderWatch {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly quiet = new Set<string>();
  private events = 0;
  private marks = 0;

  isQuiet = (folder: string): boolean => this.quiet.has(folder);

  /** Call this before looking at the folder's files, and again if it may have been replaced. */
  add(folder: string): void {
    this.drop(folder);
    if (process.platform !== 'linux' || this.watchers.size >= MAX_FOLDERS) return;
    const watcher = this.open(folder, () => {
      this.events++;
      if (this.quiet.delete(folder) && !existsSync(folder)) this.drop(folder);
    });
    if (watcher) this.watchers.set(folder, watcher);
  }

  /** Its files were just seen to be unchanged. */
  markQuiet(folder: string): void {
    if (this.watchers.has(folder)) this.quiet.add(folder);
  }

  /** Waits for all events so far, by making one more in `spare`, a folder that is not watched. */
  async catchUp(spare: string): Promise<void> {
    const name = `mark-${this.marks++}`;
    const hasArrived = await new Promise<boolean>((resolve) => {
      const end = (result: boolean) => {
        clearTimeout(timer);
        watcher?.close();
        resolve(result);
      };
      const watcher = this.quiet.size > 0 ? this.open(spare, (file) => file === name && end(true)) : undefined;
      const timer = setTimeout(end, watcher ? CATCH_UP_MS : 0, false);
      if (watcher) writeFileSync(join(spare, name), '');
    });
    rmSync(join(spare, name), { force: true });
    if (!hasArrived || this.events > MAX_EVENTS) this.quiet.clear();
    this.events = 0;
  }

  private drop(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
    this.quiet.delete(folder);
  }

  private open(folder: string, onEvent: (file: string | null) => unknown): FSWatcher | undefined {
    try {
      return watch(folder, { persistent: false }, (_, file) => onEvent(file)).on('error', () => this.drop(folder));
    } catch {
      return undefined;
    }
  }
}
