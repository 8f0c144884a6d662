// The one copier of a project's files: for agent commands, drafts in place, and checks that need a copy.
import { constants, copyFileSync, existsSync, mkdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { entryAt, isInside, remove, walk } from '../system/files.js';
import { copyDependencies } from './dependencies.js';
import { putFile } from './edits.js';

export interface Original {
  root: string;
  files: readonly string[];
  /** The files that kaizen has changed since the last copy. Set only if no one else writes to the original. */
  changed?: readonly string[];
  /** Dependency folders, relative to `from`. They are copied once. */
  dependencies: { from: string; paths: readonly string[] };
}

/** What was done in the copy: the copied files that differ or are gone, and the new ones. */
export interface Differences {
  touched: string[];
  strays: string[];
}

function stamp(path: string): string {
  const entry = entryAt(path);
  return entry ? `${entry.ino} ${entry.size} ${entry.mode} ${entry.ctimeMs}` : '';
}

/** A folder that can be made equal to an original again and again, by copying only what differs. */
export class Mirror {
  readonly root: string;
  /** For each copied file: its state in the original, and in the copy. */
  private readonly copied = new Map<string, [string, string]>();
  /** What was added once, and is not looked at again. */
  private added = new Set<string>();
  private isWhole = false;

  /** The copy has the name of the `project` folder. */
  constructor(
    private readonly folder: string,
    project: string,
  ) {
    this.root = join(folder, basename(project) || 'project');
  }

  /**
   * Returns the paths that it wrote or removed. `before` and `after` run only when the copy is made anew, and what they
   * add stays. `known` saves looking at the copy again.
   */
  async update(
    original: Original,
    { before, after, known }: { before?(): Promise<unknown>; after?(): Promise<unknown>; known?: Differences },
  ): Promise<string[]> {
    const isFresh = !this.isWhole || !existsSync(this.root);
    this.isWhole = false;
    if (isFresh) {
      remove(this.folder);
      mkdirSync(this.root, { recursive: true });
      this.copied.clear();
      this.added = new Set(original.dependencies.paths);
      await before?.();
    }
    const { touched, strays } = isFresh ? { touched: [], strays: [] } : (known ?? (await this.differences()));
    for (const path of [...strays, ...touched]) putFile(this.root, path, null);
    for (const path of touched) this.copied.delete(path);
    const wanted = new Set(original.files);
    const mayDiffer = !isFresh && original.changed && [...original.changed, ...touched];
    const stale = (mayDiffer || [...this.copied.keys()]).filter(
      (path) => !wanted.has(path) && this.copied.delete(path),
    );
    for (const path of stale) putFile(this.root, path, null);
    const updated = (mayDiffer || original.files).filter((path) => wanted.has(path) && this.copy(original.root, path));
    if (isFresh) {
      await copyDependencies(original.dependencies.from, this.root, original.dependencies.paths);
      await after?.();
      // What came with them, such as an uncommitted package that they link to, is no difference.
      const made = await this.differences();
      for (const path of made.strays) this.added.add(path);
      for (const path of made.touched) this.note(path, this.copied.get(path)?.[0] ?? '');
    }
    this.isWhole = true;
    return [...new Set([...strays, ...touched, ...stale, ...updated])];
  }

  /** Read from the files alone. */
  async differences(): Promise<Differences> {
    const present = new Set(walk(this.root, (name, path) => name === '.git' || this.added.has(path)));
    const touched: string[] = [];
    for (const [path, [, copy]] of this.copied)
      if (!present.has(path) || stamp(`${this.root}/${path}`) !== copy) touched.push(path);
    return { touched, strays: [...present].filter((path) => !this.copied.has(path)) };
  }

  /** Whether the original's file has changed since it was copied. Undefined for one that was not copied. */
  isOutdated(from: string, path: string): boolean | undefined {
    const [original] = this.copied.get(path) ?? [];
    return original === undefined ? undefined : original !== stamp(join(from, path));
  }

  private note(path: string, original: string): void {
    this.copied.set(path, [original, stamp(join(this.root, path))]);
  }

  private copy(from: string, path: string): boolean {
    const [source, target] = [join(from, path), join(this.root, path)];
    const now = stamp(source);
    if (!now || this.copied.get(path)?.[0] === now) return false;
    const entry = entryAt(source);
    if (entryAt(target)) remove(target);
    mkdirSync(dirname(target), { recursive: true });
    if (entry?.isFile()) copyFileSync(source, target, constants.COPYFILE_FICLONE);
    else if (entry?.isSymbolicLink()) {
      const to = resolve(dirname(source), readlinkSync(source));
      symlinkSync(isInside(from, to) ? join(this.root, relative(from, to)) : to, target);
    } else return false;
    this.note(path, now);
    return true;
  }
}
