import { constants, copyFileSync, cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { entryAt, remove, walk } from '../system/files.js';
import { git, KAIZEN_IDENTITY, tryGit } from '../system/git.js';
import { EDITED_MEANWHILE, type Objection } from './change.js';
import { type Edit, isExecutable } from './edits.js';

const MAX_FILE_BYTES = 50 * 1024 * 1024;

export interface Original {
  root: string;
  files: readonly string[];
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
  /** For each copied file: its state in the original, and in the copy. */
  private readonly copied = new Map<string, [string, string]>();
  private strays: string[] = [];
  private dependencies: readonly string[] = [];
  private from = '';
  private copiedAt = 0;

  constructor(private readonly folder: string) {
    this.root = join(folder, 'project');
  }

  /** Brings the copy up to date, copying only what differs. */
  async reset(original: Original): Promise<void> {
    const isFresh = this.copied.size === 0 || !existsSync(this.root);
    if (isFresh) this.clear(original);
    this.from = original.root;
    this.copiedAt = Date.now();
    const wanted = new Set(original.files);
    const stale = [...this.copied.keys()].filter((path) => !wanted.has(path));
    for (const path of [...this.strays, ...stale]) {
      remove(join(this.root, path));
      this.copied.delete(path);
    }
    const updated = original.files.filter((path) => this.copy(original.root, path));
    if (isFresh) this.addDependencies(original.dependencies);
    await this.commit(isFresh, [...stale, ...updated]);
  }

  /** What the program did. `isIgnored` says which of some new files the workspace's rules leave out. */
  async edits(ignored: (paths: string[]) => Promise<string[]>): Promise<Edit[] | Objection> {
    const present = new Set(this.list());
    this.strays = [...present].filter((path) => !this.copied.has(path));
    const left = new Set(await ignored(this.strays));
    const touched = [...this.copied].filter(([path, [, copy]]) => stamp(join(this.root, path)) !== copy);
    const paths = [...touched.map(([path]) => path), ...this.strays.filter((path) => !left.has(path))];
    const edits: Edit[] = [];
    for (const path of paths.sort()) {
      const file = join(this.root, path);
      const entry = present.has(path) ? entryAt(file) : undefined;
      if (this.isOvertaken(path)) return EDITED_MEANWHILE;
      if (!entry) edits.push({ path, delete: true });
      else if (!entry.isFile()) return { code: 'symlink', text: `${path} is a symlink or another special file` };
      else if (entry.size > MAX_FILE_BYTES) return { code: 'too_large', text: `${path} is larger than 50 MB` };
      else edits.push({ path, bytes: readFileSync(file), executable: isExecutable(file) });
    }
    return edits;
  }

  /** In place, the user may have saved the file since it was copied. A whole file from the copy would undo that. */
  private isOvertaken(path: string): boolean {
    const [original] = this.copied.get(path) ?? [];
    if (original) return original !== stamp(join(this.from, path));
    return (entryAt(join(this.from, path))?.ctimeMs ?? 0) > this.copiedAt;
  }

  private list(): string[] {
    return walk(this.root, (name, path) => name === '.git' || this.dependencies.includes(path));
  }

  private clear(original: Original): void {
    remove(this.folder);
    mkdirSync(this.root, { recursive: true });
    this.copied.clear();
    this.strays = [];
    this.dependencies = original.dependencies.paths;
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

  /** Copied, since a write through a link would change the user's packages and what is measured. */
  private addDependencies({ from, paths }: Original['dependencies']): void {
    for (const path of paths.filter((each) => existsSync(join(from, each)))) {
      cpSync(join(from, path), join(this.root, path), {
        recursive: true,
        verbatimSymlinks: true,
        mode: constants.COPYFILE_FICLONE,
      });
    }
  }

  /** Agent programs expect a repository, and `git diff` shows them their own work. */
  private async commit(isFresh: boolean, paths: readonly string[]): Promise<void> {
    if (isFresh || !existsSync(join(this.root, '.git/HEAD'))) await git(this.root, ['init']);
    const input = paths.map((path) => `${path}\0`).join('');
    await tryGit(this.root, ['update-index', '--add', '--remove', '--verbose', '-z', '--stdin'], { input });
    await tryGit(this.root, ['commit', '--no-gpg-sign', '--allow-empty', '-uno', '-m', 'Start'], {
      env: KAIZEN_IDENTITY,
    });
  }
}
