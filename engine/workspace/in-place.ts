import { join } from 'node:path';
import { entryAt, readBytes, remove } from '../system/files.js';
import type { FileChange } from './change.js';
import { commitInPlace } from './commit-in-place.js';
import { FolderCopy } from './copy.js';
import { deletionsFirst, inTheWay, putFile, sameBytes } from './edits.js';
import { lastCheckouts } from './git-copies.js';
import { merged } from './line-diff.js';
import { ignoredByGit, liveFiles } from './project.js';
import type { Scope } from './scope.js';
import type { Checkout, CommandFolder, Kept, Leftovers, Workspace } from './workspace.js';

type Side = 'before' | 'after';

/** The change that is being tried, and what has happened to its files since it was first applied. */
interface Tracking {
  changes: readonly FileChange[];
  checkouts: string;
  /** The side that kaizen last wrote, and the state in which it left each file. */
  shown?: { side: Side; stamps: string[] };
  /** Files that were seen to hold something else. */
  lost: Set<string>;
  /** Files that were written again with the same content, as `git stash` and `git stash pop` do. */
  rewritten: Set<string>;
}

/** The user's own folder. A file is written only while it holds exactly what kaizen last saw there. */
export class InPlace implements Workspace, Checkout {
  readonly isInPlace = true;
  readonly withheld = [];
  readonly made = [];
  isBuilt = false;
  private tracking: Tracking | undefined;
  private drafts: FolderCopy | undefined;
  private readonly openedAt = Date.now();

  constructor(
    readonly root: string,
    private readonly workFolder: string,
    private readonly scope: () => Scope,
    private readonly logs?: string,
  ) {}

  get top(): string {
    return this.root;
  }

  forCommand(): CommandFolder {
    return { root: this.root, env: {} };
  }

  /** A change that someone has taken out is not put back. */
  async apply(changes: readonly FileChange[]): Promise<Checkout | undefined> {
    if (this.tracking?.changes !== changes) {
      this.tracking = { changes, checkouts: await lastCheckouts(this.root), lost: new Set(), rewritten: new Set() };
    }
    this.look();
    if (this.tracking.lost.size > 0) return undefined;
    if (this.tracking.shown?.side === 'after') return this;
    const pending = changes.filter(
      (change) => !this.holds(change.path, change.after) || change.executable !== undefined,
    );
    const deleted = new Set(changes.filter(({ after }) => !after).map(({ path }) => path));
    const isFree = ({ path, before, after }: FileChange) =>
      (this.holds(path, before) || this.holds(path, after)) &&
      !(after && !before && inTheWay(this.root, path, (other) => deleted.has(other)));
    if (!pending.every(isFree)) return undefined;
    for (const { path, after, executable } of deletionsFirst(pending, 'after')) this.put(path, after, executable);
    this.nowShows('after');
    return this;
  }

  async revert(changes: readonly FileChange[]): Promise<string[]> {
    this.look();
    const leftAlone = deletionsFirst(changes, 'before').filter((change) => !this.takeBack(change));
    this.nowShows('before');
    return leftAlone.map(({ path }) => path);
  }

  async current(): Promise<Checkout> {
    return this;
  }

  async without(changes: readonly FileChange[]): Promise<Checkout> {
    await this.revert(changes.filter(({ path, after }) => this.holds(path, after)));
    return this;
  }

  /** Like `current`, it takes the user's files for the last kept code, so no change may be applied. */
  async draft(changes: readonly FileChange[], hidden: readonly string[]): Promise<Checkout> {
    const { root, workFolder, logs = workFolder } = this;
    const folder = join(workFolder, 'draft');
    this.drafts ??= new FolderCopy({ root, project: root, folder, logs }, `${folder}.json`);
    return this.drafts.show(await this.files(), changes, hidden);
  }

  /** Writes no file, because the measurements were taken on the files as they are now. */
  async keep(changes: readonly FileChange[], message: string): Promise<Kept | undefined> {
    const edited = changes.filter(({ path, after }) => !this.holds(path, after));
    if (edited.some(({ path, before }) => this.holds(path, before))) return undefined;
    if (edited.length > 0) return { commit_skipped: 'you edited the same files meanwhile' };
    return commitInPlace(this.root, changes, message, this.logs);
  }

  /** Ignored files within the scope are allowed, since changing them is a reason to work in place. */
  async ignored(paths: readonly string[]): Promise<string[]> {
    const caches = paths.filter((path) => /(^|\/)(__pycache__|\.pytest_cache|node_modules)\//.test(path));
    return [
      ...caches,
      ...(await ignoredByGit(
        this.root,
        paths.filter((path) => !this.scope().allows(path)),
      )),
    ];
  }

  files(): Promise<readonly string[]> {
    return liveFiles(this.root, this.scope());
  }

  /** Removes nothing, as the files are the user's. Reports those that others wrote while the change was tried. */
  async cleanUp(usual?: ReadonlySet<string>): Promise<Leftovers> {
    if (!usual) return { altered: await this.writtenSoFar(), left: [] };
    if (!this.tracking) return { altered: [], left: [] };
    this.look();
    const { changes, checkouts, lost, rewritten } = this.tracking;
    if (checkouts !== (await lastCheckouts(this.root))) lost.add('HEAD');
    // Commands that write to the source, as `touch` and formatters do, will write to a new file too.
    const isUsual = ({ path, before }: FileChange) => (before ? usual.has(path) : usual.size > 0);
    const unusual = changes.filter((change) => rewritten.has(change.path) && !isUsual(change));
    return { altered: [...new Set([...lost, ...unusual.map(({ path }) => path)])], left: [] };
  }

  async adviceOn(): Promise<string> {
    return '';
  }

  async dispose(): Promise<void> {
    remove(this.workFolder);
  }

  private holds(path: string, bytes: Buffer | null): boolean {
    return sameBytes(readBytes(join(this.root, path)) ?? null, bytes);
  }

  private put(path: string, bytes: Buffer | null, executable?: boolean, mode?: number): void {
    this.isBuilt = false;
    putFile(this.root, path, bytes, executable, mode);
  }

  /** Uses ctime, because `cp -p`, `tar` and `touch -t` leave an old mtime on what they write. */
  private async writtenSoFar(): Promise<string[]> {
    const isWritten = (path: string) => {
      const at = Math.floor(entryAt(join(this.root, path))?.ctimeMs ?? 0);
      return at > this.openedAt && at <= Date.now();
    };
    return (await this.files()).filter((path) => this.scope().allows(path) && isWritten(path));
  }

  /** Leaves out ctime, which a new link or `chmod` also changes. */
  private stamp(path: string): string {
    const entry = entryAt(join(this.root, path));
    return entry?.isFile() ? `${entry.ino} ${entry.mtimeMs}` : '';
  }

  private nowShows(side: Side): void {
    if (this.tracking)
      this.tracking.shown = { side, stamps: this.tracking.changes.map(({ path }) => this.stamp(path)) };
  }

  private look(): void {
    if (!this.tracking?.shown) return;
    const { changes, shown, lost, rewritten } = this.tracking;
    for (const [index, { path, [shown.side]: bytes }] of changes.entries()) {
      if (!this.holds(path, bytes)) lost.add(path);
      else if (this.stamp(path) !== shown.stamps[index]) rewritten.add(path);
    }
  }

  /** Undoes the change in one file, keeping the user's later edits to other lines. Returns false if it cannot. */
  private takeBack({ path, before, after, mode }: FileChange): boolean {
    const now = readBytes(join(this.root, path)) ?? null;
    if (sameBytes(now, after)) {
      if (!now && inTheWay(this.root, path)) return false;
      this.put(path, before, undefined, mode);
      return true;
    }
    if (sameBytes(now, before)) return true;
    const undone = before && after && now && merged(after, before, now);
    if (undone) this.put(path, undone);
    return Boolean(undone);
  }
}
