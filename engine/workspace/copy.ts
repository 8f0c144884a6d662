// Copies of the user's folder as it is, with uncommitted and ignored files.
import { mkdtempSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { git, splitNul, tryGit } from '../process/git.js';
import { entryAt, remove, walk } from '../system/files.js';
import type { FileChange } from './change.js';
import { isDependencyFolder } from './dependencies.js';
import { deletionsFirst, putFile } from './edits.js';
import { hide, importPaths, linkInto, unlinkFolders } from './links.js';
import { Mirror } from './mirror.js';
import { copiesFolder } from './place.js';
import { DEPENDENCY_FOLDER, gitRootOf, ignoredEntries } from './project.js';
import { isReserved } from './scope.js';
import type { Checkout, CommandFolder, Leftovers } from './workspace.js';
import { installPlugNPlay, plugNPlayFolder } from './yarn.js';

export interface CopyPlan {
  /** The project's folder, as it is to be copied. */
  root: string;
  /** The user's own folder, at which an editable install points. */
  project: string;
  /** Where to make it; by default a new temporary folder. */
  folder?: string;
  /** Where a slow install is noted and logged. */
  logs: string;
}

const MOST_IGNORED_BYTES = 256 * 1024 * 1024;
/** A build in the copy would write through a link to one of these. */
const BUILD_OUTPUT = /^(target|build|dist|out|bin|obj|coverage|\..*)$/;

const isLeftOut = (name: string): boolean => isReserved(name) || name === '__pycache__';
const isDependency = (name: string): boolean => DEPENDENCY_FOLDER.test(name);

/** Ignored files and folders that would take too long to copy. */
async function bulkOf(top: string): Promise<string[]> {
  if (!gitRootOf(top)) return [];
  const skip = (name: string) => isLeftOut(name) || isDependency(name);
  return (await ignoredEntries(top)).filter((path) => {
    if (skip(basename(path)) || isDependencyFolder(join(top, path))) return false;
    const files = entryAt(join(top, path))?.isDirectory() ? walk(top, skip, path) : [path];
    return files.reduce((bytes, file) => bytes + (entryAt(join(top, file))?.size ?? 0), 0) > MOST_IGNORED_BYTES;
  });
}

async function contentsOf(top: string, except: string) {
  const bulk = await bulkOf(top);
  const tracked = gitRootOf(top) ? splitNul(await git(top, ['ls-files', '-z'])) : [];
  const paths: string[] = [];
  const files = walk(top, (name, path) => {
    const isInstalled =
      isDependencyFolder(join(top, path)) && !tracked.some((file) => file === path || file.startsWith(`${path}/`));
    if (isInstalled) paths.push(path);
    return isInstalled || isLeftOut(name) || bulk.includes(path) || join(top, path) === except;
  });
  return {
    files,
    dependencies: { from: top, paths },
    links: bulk.filter((path) => !BUILD_OUTPUT.test(basename(path))),
  };
}

/** A copy of the whole repository, in which commands run as they do in the original. */
export class FolderCopy implements Checkout {
  readonly top: string;
  readonly root: string;
  readonly made = [];
  isBuilt = false;
  private readonly original: string;
  private readonly mirror: Mirror;
  private env: Record<string, string> = {};
  private listed: readonly string[] = [];

  constructor(
    private readonly plan: Required<CopyPlan>,
    record?: string,
  ) {
    this.original = gitRootOf(plan.root) ?? plan.root;
    this.mirror = new Mirror(plan.folder, this.original, { record });
    this.top = this.mirror.root;
    this.root = join(this.top, relative(this.original, plan.root));
  }

  /** Makes it equal to the original, but for these changes and the hidden files. `files` are the project's own. */
  async show(files: readonly string[] = [], changes: readonly FileChange[] = [], hidden: readonly string[] = []) {
    const { original, top, plan } = this;
    const prefix = relative(original, plan.root);
    const { links, ...contents } = await contentsOf(original, plan.folder);
    await this.mirror.update(
      { root: original, ...contents },
      {
        // Scanners and test runners ask git for the files; a shared clone answers without touching the repository.
        async before() {
          const clone = ['clone', '--shared', '--no-checkout', '--', original, top];
          if (gitRootOf(original) && (await tryGit(original, clone)).ok) await tryGit(top, ['read-tree', 'HEAD']);
          linkInto(top, original, links);
        },
        async after() {
          const yarn = plugNPlayFolder(top, prefix);
          if (yarn !== undefined) await installPlugNPlay(join(top, yarn), plan.logs);
        },
      },
    );
    this.env = importPaths(top, gitRootOf(plan.project) ?? plan.project, prefix);
    const listed = new Set(files);
    for (const { path, after, executable } of deletionsFirst(changes, 'after')) {
      unlinkFolders(this.root, path);
      putFile(this.root, path, after, executable);
      listed[after ? 'add' : 'delete'](path);
    }
    this.listed = hide(this.root, hidden, [...listed]);
    this.isBuilt = false;
    return this;
  }

  async files(): Promise<readonly string[]> {
    return this.listed;
  }

  forCommand(): CommandFolder {
    return { root: this.root, env: this.env };
  }

  /** As in the user's own folder, what commands leave stays. The next `show` removes it. */
  async cleanUp(): Promise<Leftovers> {
    return { altered: [], left: [] };
  }
}

/** Runs `work` in a temporary copy of the whole repository, with uncommitted and ignored files and dependencies. */
export async function inCopy<T>(plan: CopyPlan, work: (copy: CommandFolder) => Promise<T>): Promise<T> {
  const folder = plan.folder ?? mkdtempSync(join(copiesFolder(plan.project), 'copy-'));
  try {
    return await work((await new FolderCopy({ ...plan, folder }).show()).forCommand());
  } finally {
    remove(folder);
  }
}
