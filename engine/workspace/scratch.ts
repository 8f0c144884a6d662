import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gitScript, KAIZEN_IDENTITY } from '../process/git.js';
import { entryAt } from '../system/files.js';
import { EDITED_MEANWHILE, type Veto } from './change.js';
import { type Edit, isExecutable } from './edits.js';
import { FolderWatch } from './folder-watch.js';
import { dependencyVariables } from './links.js';
import { type Differences, Mirror, type Original } from './mirror.js';
import { checkStillThere } from './place.js';

const MAX_FILE_BYTES = 50 * 1024 * 1024;
/** Agent programs expect a repository, where `git diff` shows their own work. `git commit` would look at every file. */
const COMMIT = `[ -e .git/HEAD ] || git init || exit
git update-index --add --remove --replace -z --stdin
tree=$(git write-tree) && commit=$(git commit-tree --no-gpg-sign -m Start $tree) && git update-ref HEAD $commit`;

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
    this.mirror = new Mirror(folder, project, { watch: new FolderWatch() });
    this.root = this.mirror.root;
  }

  async reset(original: Original): Promise<void> {
    const { known } = this;
    this.known = undefined;
    this.live = original.changed ? undefined : { root: original.root, at: Date.now() };
    const paths = await this.mirror.update(original, { known });
    this.env = dependencyVariables(this.root, original.dependencies.from);
    await gitScript(this.root, COMMIT, { input: paths.map((path) => `${path}\0`).join(''), env: KAIZEN_IDENTITY });
  }

  /** What the program did. `ignored` says which of some new files the workspace's rules leave out. */
  async edits(ignored: (paths: string[]) => Promise<string[]>): Promise<Edit[] | Veto> {
    checkStillThere(this.folder);
    this.known = await this.mirror.differences();
    const { touched, strays } = this.known;
    const gone = new Set(this.known.gone);
    const left = new Set(await ignored(strays));
    const edits: Edit[] = [];
    for (const path of [...touched, ...gone, ...strays.filter((path) => !left.has(path))].sort()) {
      const file = join(this.root, path);
      const entry = gone.has(path) ? undefined : entryAt(file);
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
    const { root, at } = this.live;
    return this.mirror.isOutdated(root, path) ?? (entryAt(join(root, path))?.ctimeMs ?? 0) > at;
  }
}
