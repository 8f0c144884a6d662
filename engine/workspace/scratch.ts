import { constants, copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { git, KAIZEN_IDENTITY, tryGit } from '../process/git.js';
import { entryAt, remove, walk } from '../system/files.js';
import { EDITED_MEANWHILE, type Veto } from './change.js';
import { copyDependencies } from './dependencies.js';
import { type Edit, isExecutable, putFile } from './edits.js';
import { dependencyVariables } from './links.js';
import { checkStillThere } from './place.js';

const MAX_FILE_BYTES = 50 * 1024 * 1024;

export interface Original {
  root: string;
  files: readonly string[];
  /** The files that kaizen has changed since the last copy. Set only if no one else writes to the original. */
  changed?: readonly string[];
  /** Dependency folders, relative to `from`, for the agent to run the project with. */
  dependencies: { from: string; paths: readonly string[] };
}

function stamp(path: string): string {
  const entry = entryAt(path);
  return entry ? `${entry.ino} ${entry.size} ${entry.mode} ${entry.ctimeMs}` : '';
}

/**
 * A copy of the project for a program to edit. It shares nothing with the workspace or the user's repository, and
 * what changed is read from the files alone: commits, branches and ignore rules made in it count for nothing.
 */
export class Scratch {
  readonly root: string;
  /** Variables with which a program there uses the copy's dependencies. */
  env: Record<string, string> = {};
  /** For each copied file: its state in the original, and in the copy. */
  private readonly copied = new Map<string, [string, string]>();
  private strays: string[] = [];
  private dependencies = new Set<string>();
  /** What the program changed, once that has been looked at. */
  private touched: string[] | undefined;
  /** An original that the user may be working in, and when it was copied. */
  private live: { root: string; at: number } | undefined;

  /** The copy has the name of the `project` folder. */
  constructor(
    private readonly folder: string,
    project = 'project',
  ) {
    this.root = join(folder, basename(project) || 'project');
  }

  /** Brings the copy up to date, copying only what differs. */
  async reset(original: Original): Promise<void> {
    const isFresh = this.copied.size === 0 || !existsSync(this.root);
    if (isFresh) this.clear(original);
    this.live = original.changed ? undefined : { root: original.root, at: Date.now() };
    const mayDiffer = !isFresh && original.changed && this.touched && [...original.changed, ...this.touched];
    this.touched = undefined;
    const wanted = new Set(original.files);
    const stale = (mayDiffer || [...this.copied.keys()]).filter((path) => !wanted.has(path));
    for (const path of [...this.strays, ...stale]) {
      putFile(this.root, path, null);
      this.copied.delete(path);
    }
    const updated = (mayDiffer || original.files).filter((path) => wanted.has(path) && this.copy(original.root, path));
    if (isFresh) await this.addDependencies(original.dependencies);
    // The program may have staged these.
    const dropped = this.strays.filter((path) => !entryAt(join(this.root, path)));
    await this.commit(isFresh, [...dropped, ...stale, ...updated]);
  }

  /** What the program did. `isIgnored` says which of some new files the workspace's rules leave out. */
  async edits(ignored: (paths: string[]) => Promise<string[]>): Promise<Edit[] | Veto> {
    checkStillThere(this.folder);
    const present = new Set(this.list());
    this.strays = [...present].filter((path) => !this.copied.has(path));
    const left = new Set(await ignored(this.strays));
    this.touched = [];
    for (const [path, [, copy]] of this.copied) if (stamp(`${this.root}/${path}`) !== copy) this.touched.push(path);
    const paths = [...this.touched, ...this.strays.filter((path) => !left.has(path))];
    const edits: Edit[] = [];
    for (const path of paths.sort()) {
      const file = join(this.root, path);
      const entry = present.has(path) ? entryAt(file) : undefined;
      if (this.wasEditedMeanwhile(path)) return EDITED_MEANWHILE;
      if (!entry) edits.push({ path, delete: true });
      else if (!entry.isFile()) return { code: 'symlink', text: `${path} is a symlink or another special file` };
      else if (entry.size > MAX_FILE_BYTES) return { code: 'too_large', text: `${path} is larger than 50 MB` };
      else edits.push({ path, bytes: readFileSync(file), executable: isExecutable(file) });
    }
    return edits;
  }

  /** In place, the user may have saved the file since it was copied. A whole file from the copy would undo that. */
  private wasEditedMeanwhile(path: string): boolean {
    if (!this.live) return false;
    const [[original] = [], file] = [this.copied.get(path), join(this.live.root, path)];
    return original ? original !== stamp(file) : (entryAt(file)?.ctimeMs ?? 0) > this.live.at;
  }

  private list(): string[] {
    return walk(this.root, (name, path) => name === '.git' || this.dependencies.has(path));
  }

  private clear(original: Original): void {
    remove(this.folder);
    mkdirSync(this.root, { recursive: true });
    this.copied.clear();
    this.strays = [];
    this.dependencies = new Set(original.dependencies.paths);
  }

  private copy(from: string, path: string): boolean {
    const [source, target] = [join(from, path), join(this.root, path)];
    const [original, copy] = this.copied.get(path) ?? [];
    const now = stamp(source);
    if (!now || (original === now && copy === stamp(target))) return false;
    if (copy) remove(target);
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(source, target, constants.COPYFILE_FICLONE);
    this.copied.set(path, [now, stamp(target)]);
    return true;
  }

  private async addDependencies({ from, paths }: Original['dependencies']): Promise<void> {
    await copyDependencies(from, this.root, paths);
    // What came with them, such as an uncommitted package that they link to, is no edit.
    for (const path of this.list()) if (!this.copied.has(path)) this.dependencies.add(path);
    this.env = dependencyVariables(this.root, from);
  }

  /** Agent programs expect a repository, and `git diff` shows them their own work. */
  private async commit(isFresh: boolean, paths: readonly string[]): Promise<void> {
    if (isFresh || !existsSync(join(this.root, '.git/HEAD'))) await git(this.root, ['init']);
    const input = paths.map((path) => `${path}\0`).join('');
    await tryGit(this.root, ['update-index', '--add', '--remove', '--verbose', '-z', '--stdin'], { input });
    // `git commit` would look at every file again.
    const tree = await tryGit(this.root, ['write-tree']);
    const args = ['commit-tree', '--no-gpg-sign', '-m', 'Start', tree.stdout.trim()];
    const commit = await tryGit(this.root, args, { env: KAIZEN_IDENTITY });
    if (commit.ok)
      await tryGit(this.root, ['update-ref', '--stdin'], { input: `start\nupdate HEAD ${commit.stdout}commit\n` });
  }
}
