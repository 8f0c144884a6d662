import { join } from 'node:path';
import { applyPatch, structuredPatch } from 'diff';
import { readBytes, remove } from '../system/files.js';
import type { FileChange } from './change.js';
import { commitInPlace } from './commit-in-place.js';
import { putFile, sameBytes } from './edits.js';
import { ignoredByGit, liveFiles } from './project.js';
import type { Scope } from './scope.js';
import type { Kept, Site, Traces, Workspace } from './workspace.js';

/** The user's own folder. A file is written only while it holds exactly what kaizen last saw there. */
export class InPlace implements Workspace, Site {
  readonly env = {};
  built = false;

  constructor(
    readonly root: string,
    private readonly holder: string,
    private readonly scope: () => Scope,
    private readonly logs?: string,
  ) {}

  async apply(changes: readonly FileChange[]): Promise<Site | undefined> {
    const pending = changes.filter(
      (change) => !this.holds(change.path, change.after) || change.executable !== undefined,
    );
    if (!pending.every((change) => this.holds(change.path, change.before) || this.holds(change.path, change.after))) {
      return undefined;
    }
    for (const { path, after, executable } of pending) this.put(path, after, executable);
    return this;
  }

  async revert(changes: readonly FileChange[]): Promise<string[]> {
    const leftAlone: string[] = [];
    for (const change of changes) {
      const { path, before, after, mode } = change;
      if (this.holds(path, after)) this.put(path, before, undefined, mode);
      else if (!this.holds(path, before) && !this.takeOut(change)) leftAlone.push(path);
    }
    return leftAlone;
  }

  async current(): Promise<Site> {
    return this;
  }

  async without(changes: readonly FileChange[]): Promise<Site> {
    await this.revert(changes.filter(({ path, after }) => this.holds(path, after)));
    return this;
  }

  async keep(changes: readonly FileChange[], message: string): Promise<Kept> {
    if (await this.apply(changes)) return commitInPlace(this.root, changes, message, this.logs);
    return { commit_skipped: 'you edited the same files meanwhile' };
  }

  /** Ignored files that the scope points to are what this workspace is for. */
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

  /** Nothing here is kaizen's to sweep. */
  async sweep(): Promise<Traces> {
    return { altered: [], left: [] };
  }

  distrust(): void {
    this.built = false;
  }

  async dispose(): Promise<void> {
    remove(this.holder);
  }

  private holds(path: string, bytes: Buffer | null): boolean {
    return sameBytes(readBytes(join(this.root, path)) ?? null, bytes);
  }

  private put(path: string, bytes: Buffer | null, executable?: boolean, mode?: number): void {
    this.built = false;
    putFile(this.root, path, bytes, executable, mode);
  }

  /** Takes a change out of a file that the user has since edited elsewhere. Their lines stay. */
  private takeOut({ path, before, after }: FileChange): boolean {
    const now = readBytes(join(this.root, path))?.toString('latin1');
    if (!before || !after || now === undefined) return false;
    const [old, changed] = [before.toString('latin1'), after.toString('latin1')];
    const replay = (text: string, from: string, to: string) =>
      applyPatch(text, structuredPatch('', '', from, to, '', '', { context: 2 }), { autoConvertLineEndings: false });
    const undone = replay(now, changed, old);
    // Both ways round must agree, or the patch found the wrong place.
    if (undone === false || replay(undone, old, changed) !== now) return false;
    this.put(path, Buffer.from(undone, 'latin1'));
    return true;
  }
}
