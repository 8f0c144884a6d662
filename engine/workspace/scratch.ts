import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { git, KAIZEN_IDENTITY, tryGit } from '../process/git.js';
import { entryAt } from '../system/files.js';
import { EDITED_MEANWHILE, type Veto } from './change.js';
import { type Edit, isExecutable } from './edits.js';
import { dependencyVariables } from './links.js';
import { type Differences, Mirror, type Original } from './mirror.js';
import { checkStillThere } from './place.js';

const MAX_FILE_BYTES = 50 * 1024 * 1024;

/**
 * A copy of the project for a program to edit. It shares nothing with the workspace or the user's repository, and
 * what changed is read from the files alone: commits, branches and ignore rules made in it count for nothing.
 */
export class Scratch {
  readonly root: string;
  /** Variables with which a program there uses the copy's dependencies. */
  env: Record<string, string> = {};
  private readonly mirror: Mirror;
  /** What the program changed, once that has been looked at. */
  private known: Differences | undefined;
  /** An original that the user may be working in, and when it was copied. */
  private live: { root: string; at: number } | undefined;

  constructor(
    private readonly folder: string,
    project = 'project',
  ) {
    this.mirror = new Mirror(folder, project);
    this.root = this.mirror.root;
  }

  async reset(original: Original): Promise<void> {
    const { known } = this;
    this.known = undefined;
    this.live = original.changed ? undefined : { root: original.root, at: Date.now() };
    const paths = await this.mirror.update(original, { known });
    this.env = dependencyVariables(this.root, original.dependencies.from);
    await this.commit(paths);
  }

  /** What the program did. `ignored` says which of some new files the workspace's rules leave out. */
  async edits(ignored: (paths: string[]) => Promise<string[]>): Promise<Edit[] | Veto> {
    checkStillThere(this.folder);
    this.known = await this.mirror.differences();
    const { touched, strays } = this.known;
    const left = new Set(await ignored(strays));
    const edits: Edit[] = [];
    for (const path of [...touched, ...strays.filter((path) => !left.has(path))].sort()) {
      const file = join(this.root, path);
      const entry = entryAt(file);
      if (this.wasEditedMeanwhile(path)) return EDITED_MEANWHILE;
      if (!entry || entry.isDirectory()) edits.push({ path, delete: true });
      else if (!entry.isFile()) return { code: 'symlink', text: `${path} is a symlink or another special file` };
      else if (entry.size > MAX_FILE_BYTES) return { code: 'too_large', text: `${path} is larger than 50 MB` };
      else edits.push({ path, bytes: readFileSync(file), executable: isExecutable(file) });
    }
    return edits;
  }

  /** In place, the user may have saved the file since it was copied. A whole file from the copy would undo that. */
  private wasEditedMeanwhile(path: string): boolean {
    if (!this.live) return false;
    const { root, at } = this.live;
    return this.mirror.isOutdated(root, path) ?? (entryAt(join(root, path))?.ctimeMs ?? 0) > at;
  }

  /** Agent programs expect a repository, and `git diff` shows them their own work. */
  private async commit(paths: readonly string[]): Promise<void> {
    if (!existsSync(join(this.root, '.git/HEAD'))) await git(this.root, ['init']);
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
