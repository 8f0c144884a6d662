// The one copier of a project's files: for agent commands, drafts in place, and checks that need a copy.
import { constants, copyFileSync, existsSync, lutimesSync, mkdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { z } from 'zod';
import { entryAt, isInside, listable, readJson, remove, writeAtomic } from '../system/files.js';
import { copyDependencies } from './dependencies.js';
import { putFile } from './edits.js';
import type { FolderWatch } from './folder-watch.js';

/** Some file systems round times to two seconds, so a folder that changed so lately may change again unnoticed. */
const COARSEST_TIME_MS = 2000;

export interface Original {
  root: string;
  files: readonly string[];
  /** The files that kaizen has changed since the last copy. Set only if no one else writes to the original. */
  changed?: readonly string[];
  /** Dependency folders, relative to `from`. They are copied once. */
  dependencies: { from: string; paths: readonly string[] };
}

/** What was done in the copy: the copied files that differ, those that are gone, and the new files. */
export type Differences = Record<'touched' | 'gone' | 'strays', string[]>;

const stampSchema = z.object({ ino: z.number(), size: z.number(), mode: z.number(), ctimeMs: z.number() });
type Stamp = z.infer<typeof stampSchema>;
const recordSchema = z.object({
  copied: z.array(z.tuple([z.string(), z.object({ original: stampSchema, copy: stampSchema })])),
  added: z.array(z.string()),
});

const stampOf = ({ ino, size, mode, ctimeMs }: Stamp): Stamp => ({ ino, size, mode, ctimeMs });
const isSame = (a: Stamp | undefined, b: Stamp | undefined): boolean =>
  a?.ctimeMs === b?.ctimeMs && a?.ino === b?.ino && a?.size === b?.size && a?.mode === b?.mode;

/** A folder that can be made equal to an original again and again, by copying only what differs. */
export class Mirror {
  readonly root: string;
  private copied = new Map<string, Record<'original' | 'copy', Stamp>>();
  /** What was added once, and is not looked at again. */
  private added = new Set<string>();
  private readonly listings = new Map<
    string,
    { stamp?: Stamp; isSettled: boolean; files: string[]; folders: string[] }
  >();
  private isWhole = false;
  private readonly record?: string;
  private readonly watch?: FolderWatch;

  /**
   * The copy has the name of the `project` folder. With a `record` file, a later process can take the copy over. A copy
   * that is looked at often is worth a `watch`.
   */
  constructor(
    private readonly folder: string,
    project: string,
    { record, watch }: { record?: string; watch?: FolderWatch } = {},
  ) {
    [this.record, this.watch] = [record, watch];
    this.root = join(folder, basename(project) || 'project');
    const earlier = record && recordSchema.safeParse(readJson(record)).data;
    if (earlier) [this.copied, this.added, this.isWhole] = [new Map(earlier.copied), new Set(earlier.added), true];
  }

  /**
   * Returns the paths that it wrote or removed. `before` and `after` run only when the copy is made anew, and what they
   * add stays. `known` saves looking at the copy again.
   */
  async update(
    original: Original,
    { before, after, known }: { before?(): Promise<unknown>; after?(): Promise<unknown>; known?: Differences },
  ): Promise<string[]> {
    const { root, files, changed, dependencies } = original;
    const isFresh = !this.isWhole || !existsSync(this.root);
    this.isWhole = false;
    if (this.record) remove(this.record);
    if (isFresh) {
      remove(this.folder);
      mkdirSync(this.root, { recursive: true });
      [this.copied, this.added] = [new Map(), new Set(dependencies.paths)];
      await before?.();
    }
    const { strays = [], gone = [], touched = [] } = isFresh ? {} : (known ?? (await this.differences()));
    const suspects = !isFresh && changed ? new Set([...changed, ...gone, ...touched]) : undefined;
    const wanted = new Set(suspects ? files.filter((path) => suspects.has(path)) : files);
    const unwanted = [...(suspects ?? this.copied.keys())].filter((path) => !wanted.has(path));
    // New files go first, since one may be a link in the place of a folder.
    const dropped = [...strays, ...gone, ...touched, ...unwanted];
    for (const path of dropped) {
      putFile(this.root, path, null);
      this.copied.delete(path);
    }
    const written = [...wanted].filter((path) => this.copy(root, path, isFresh));
    if (isFresh) {
      await copyDependencies(dependencies.from, this.root, dependencies.paths);
      await after?.();
      // What came with them, such as an uncommitted package that they link to, is no difference.
      const made = await this.differences();
      for (const path of made.strays) this.added.add(path);
      for (const path of made.touched) this.note(path, this.copied.get(path)?.original);
    }
    this.isWhole = true;
    if (this.record) writeAtomic(this.record, JSON.stringify({ copied: [...this.copied], added: [...this.added] }));
    return [...new Set([...dropped, ...written])];
  }

  /** Read from the files alone. */
  async differences(): Promise<Differences> {
    await this.watch?.catchUp(this.folder);
    const found: Differences = { touched: [], gone: [], strays: [] };
    const lists = [...this.filesBelow('')];
    let seen = 0;
    for (const { folder, files } of lists) {
      const [isQuiet, earlier] = [this.watch?.isQuiet(folder), found.touched.length];
      for (const path of files) {
        const { copy } = this.copied.get(path) ?? {};
        if (copy) seen++;
        if (copy && !isQuiet && !isSame(copy, entryAt(`${this.root}/${path}`))) found.touched.push(path);
        if (!copy && !this.added.has(path)) found.strays.push(path);
      }
      if (found.touched.length === earlier) this.watch?.markQuiet(folder);
    }
    if (seen === this.copied.size) return found;
    const present = new Set(lists.flatMap(({ files }) => files));
    return { ...found, gone: [...this.copied.keys()].filter((path) => !present.has(path)) };
  }

  /** Whether the original's file has changed since it was copied. Undefined for one that was not copied. */
  isOutdated(from: string, path: string): boolean | undefined {
    const file = this.copied.get(path);
    return file && !isSame(file.original, entryAt(join(from, path)));
  }

  /** Reads a folder again only if it has changed. */
  private *filesBelow(folder: string): Generator<{ folder: string; files: string[] }> {
    const stamp = entryAt(`${this.root}/${folder}`);
    let listing = this.listings.get(folder);
    const isTrusted = listing?.isSettled || this.watch?.isQuiet(`${this.root}/${folder}`);
    if (!listing || !isTrusted || !isSame(listing.stamp, stamp)) {
      this.watch?.add(`${this.root}/${folder}`);
      const isSettled = stamp !== undefined && stamp.ctimeMs < Date.now() - COARSEST_TIME_MS;
      listing = { stamp: stamp && stampOf(stamp), isSettled, files: [], folders: [] };
      for (const entry of listable(`${this.root}/${folder}`))
        if (entry.name !== '.git') listing[entry.isDirectory() ? 'folders' : 'files'].push(folder + entry.name);
      this.listings.set(folder, listing);
    }
    yield { folder: `${this.root}/${folder}`, files: listing.files };
    for (const below of listing.folders) if (!this.added.has(below)) yield* this.filesBelow(`${below}/`);
  }

  private note(path: string, original: Stamp | undefined): void {
    const copy = entryAt(join(this.root, path));
    if (original && copy) this.copied.set(path, { original: stampOf(original), copy: stampOf(copy) });
  }

  /** Build tools go by times: a first copy keeps them, and a file that is put back later must look newer than any build. */
  private copy(from: string, path: string, keepsTime: boolean): boolean {
    const [source, target] = [join(from, path), join(this.root, path)];
    const entry = entryAt(source);
    if (!(entry?.isFile() || entry?.isSymbolicLink()) || isSame(this.copied.get(path)?.original, entry)) return false;
    if (this.copied.has(path) || existsSync(target)) remove(target);
    if (!existsSync(dirname(target))) mkdirSync(dirname(target), { recursive: true });
    const linked = entry.isSymbolicLink() && resolve(dirname(source), readlinkSync(source));
    if (linked) symlinkSync(isInside(from, linked) ? join(this.root, relative(from, linked)) : linked, target);
    else copyFileSync(source, target, constants.COPYFILE_FICLONE);
    if (keepsTime) lutimesSync(target, entry.atimeMs / 1000, entry.mtimeMs / 1000);
    this.note(path, entry);
    return true;
  }
}
