import { existsSync, mkdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { git, tryGit } from '../process/git.js';
import { remove } from '../system/files.js';
import { type Additions, additionsOf, addUntracked, type CheckoutPlan, isWhole, recordAdditions } from './additions.js';
import type { FileChange } from './change.js';
import { putFile, tradesPlaces } from './edits.js';
import {
  gitDirOf,
  NOT_SILENT,
  removeWorktree,
  type Status,
  statusOf,
  untrackedIn,
  usesReftable,
} from './git-worktrees.js';
import { hide, importPaths } from './links.js';
import { checkStillThere } from './place.js';
import { committedFiles } from './project.js';
import type { Checkout, CommandFolder, Leftovers } from './workspace.js';

const overlap = (a: string, b: string): boolean => a === b || a.startsWith(`${b}/`) || b.startsWith(`${a}/`);

/** One git worktree of kaizen's, which can be made to show any commit, with changes on top. */
export class GitCheckout implements Checkout {
  readonly top: string;
  readonly root: string;
  private env: Record<string, string> = {};
  isBuilt = false;
  /** The tree of the commit with the changes. */
  tree: string | undefined;
  additions: Additions | undefined;
  private shown: { commit: string; changes: readonly FileChange[] } | undefined;
  private opened = false;
  private listed: string[] | undefined;
  /** What the last clean-up found, if every tracked file was in order and no command has run since. */
  private cleanStatus: Status | undefined;

  constructor(
    private readonly plan: CheckoutPlan,
    private readonly folder: string,
    private readonly branch?: string,
  ) {
    this.top = join(folder, basename(plan.repository) || 'project');
    this.root = resolve(this.top, plan.prefix);
  }

  /** The user may remove it at any time, or git's record of it. */
  get isThere(): boolean {
    return existsSync(gitDirOf(this.top) ?? '');
  }

  get made(): readonly string[] {
    return this.additions?.made ?? [];
  }

  forCommand(): CommandFolder {
    this.cleanStatus = undefined;
    return { root: this.root, env: this.env };
  }

  async show(commit: string, changes: readonly FileChange[] = []): Promise<this> {
    const { shown } = this;
    const isSame = shown?.changes === changes || (shown?.changes.length === changes.length && changes.length === 0);
    if (shown?.commit !== commit || !isSame || !this.isThere) await this.checkOut(commit, changes);
    return this;
  }

  /** The same without the hidden files, and without whatever commands have done to the others. */
  async showDraft(commit: string, changes: readonly FileChange[], hidden: readonly string[]): Promise<this> {
    // A command that was stopped may have left git's locks behind.
    if (this.opened) this.unlock();
    await this.checkOut(commit, []);
    const files = await this.files();
    const isThere = (path: string) => existsSync(join(this.root, path));
    const untracked = hidden.filter((path) => isThere(path) && !files.includes(path));
    const left = new Set(hide(this.root, hidden, files));
    // Or the next process would take the worktree for damaged, and make it anew.
    if (this.additions && !untracked.every(isThere)) recordAdditions(this.top, this.additions);
    const gone = files.filter((path) => !left.has(path)).map((path) => ({ path, before: Buffer.of(), after: null }));
    this.shown = { commit, changes: [...gone, ...changes] };
    if (this.shown.changes.length > 0) await this.stage(this.shown.changes);
    return this;
  }

  /** Shows the commit alone, without whatever commands have done to the files. */
  async reset(commit: string): Promise<void> {
    const { cleanStatus, shown } = this;
    const changes = shown?.commit === commit ? shown.changes : [];
    // Undoing known changes avoids checking every file. But `git restore` cannot turn a folder back into a file.
    if (!cleanStatus || changes.length === 0 || !this.isThere || tradesPlaces(changes))
      return this.checkOut(commit, []);
    this.showNothing();
    for (const { path } of changes) putFile(this.root, path, null);
    const args = [
      'restore',
      `--source=${commit}`,
      '--staged',
      '--worktree',
      '--pathspec-from-file=-',
      '--pathspec-file-nul',
    ];
    const input = changes.map(({ path }) => `:(literal)${path}\0`).join('');
    await git(this.root, args, { input, env: NOT_SILENT });
    this.wipe(cleanStatus, (path) => this.isCargoCache(path));
    this.shown = { commit, changes: [] };
  }

  /** The changes that it shows have become this commit. */
  advanceTo(commit: string): void {
    this.listed = this.listed && this.withChanges(this.listed);
    this.shown = { commit, changes: [] };
  }

  async files(): Promise<readonly string[]> {
    this.listed ??= await committedFiles(this.root, this.shown?.commit ?? 'HEAD');
    return this.withChanges(this.listed);
  }

  async cleanUp(usual?: ReadonlySet<string>): Promise<Leftovers> {
    checkStillThere(gitDirOf(this.top) ?? join(this.top, '.git'));
    const status = await statusOf(this.top);
    const ours = new Set(this.shown?.changes.map(({ path }) => this.plan.prefix + path));
    const altered = [
      ...status.modified.filter((path) => ours.has(path) || !usual?.has(path)),
      ...status.staged.filter((path) => !ours.has(path) && !usual?.has(path)),
    ];
    if (status.commit !== this.shown?.commit) altered.push('HEAD');
    const left = this.wipe(status, (path) => !usual || usual.has(path)).filter((path) => !usual?.has(path));
    const isStagedOnly = status.modified.length === 0 && status.staged.every((path) => ours.has(path));
    this.cleanStatus = usual && isStagedOnly ? status : undefined;
    if (usual && altered.length > 0) this.close();
    return { altered, left };
  }

  async remove(): Promise<void> {
    this.close();
    remove(join(this.folder, 'ready.json'));
    await removeWorktree(this.plan.repository, this.folder);
  }

  private showNothing(): void {
    this.shown = undefined;
    this.tree = undefined;
    this.isBuilt = false;
  }

  /** Something else has touched the worktree, so it is examined as after a kill. */
  private close(): void {
    this.shown = undefined;
    this.opened = false;
  }

  private async checkOut(commit: string, changes: readonly FileChange[]): Promise<void> {
    if (!this.isThere) this.close();
    const isSameCommit = this.shown?.commit === commit;
    // A changed tracked file is found by the next clean-up. An untracked file has to be removed now, before a command
    // can use it.
    const isKnown = this.cleanStatus && isSameCommit && this.shown?.changes.length === 0;
    this.cleanStatus = undefined;
    this.showNothing();
    if (!isSameCommit) this.listed = undefined;
    // No untracked file can be in the way of a change to existing files, so the search need not come first.
    if (isKnown && changes.length > 0 && changes.every(({ before, after }) => before && after)) {
      const [others] = await Promise.all([untrackedIn(this.top, commit), this.stage(changes)]);
      this.wipe(others, (path) => this.isCargoCache(path));
      this.shown = { commit, changes };
      return;
    }
    const status = isKnown ? await untrackedIn(this.top, commit) : await this.open(commit);
    if (!this.opened || status.commit !== commit || status.staged.length + status.modified.length > 0) {
      const args = ['checkout', '--force', ...(this.branch ? ['-B', this.branch] : ['--detach']), commit];
      await git(this.top, args, { careful: usesReftable(gitDirOf(this.top) ?? this.top) });
    }
    this.opened = true;
    this.wipe(status, (path) => this.isCargoCache(path));
    if (changes.length > 0) await this.stage(changes);
    this.shown = { commit, changes };
  }

  /** Cargo rebuilds what changed by itself, and a build from nothing takes minutes. */
  private isCargoCache(path: string): boolean {
    return existsSync(join(this.top, path, '.rustc_info.json'));
  }

  private withChanges(files: string[]): string[] {
    const changes = this.shown?.changes.filter(({ before, after }) => !before || !after) ?? [];
    if (changes.length === 0) return files;
    const touched = new Set(changes.map(({ path }) => path));
    const added = changes.filter(({ after }) => after).map(({ path }) => path);
    return [...files.filter((path) => !touched.has(path)), ...added].sort();
  }

  private wipe(status: Status, spare: (path: string) => boolean): string[] {
    const left = status.others.filter((path) => !this.additions?.untracked.some((added) => overlap(path, added)));
    for (const path of left) if (!spare(path)) remove(join(this.top, path));
    return left;
  }

  private async stage(changes: readonly FileChange[]): Promise<void> {
    for (const { path, after, executable } of changes) putFile(this.root, path, after, executable);
    const input = changes.map(({ path }) => `${path}\0`).join('');
    await git(this.root, ['update-index', '--add', '--remove', '--verbose', '-z', '--stdin'], { input });
    this.tree = await git(this.top, ['write-tree']);
    // Where git converts line ends, what is measured must be what a checkout of the commit gives.
    const convertible = changes.filter(
      ({ before, after }) => after && (!before || before.includes(13) || after.includes(13)),
    );
    for (const { path } of convertible) remove(join(this.root, path));
    const again = convertible.map(({ path }) => `${path}\0`).join('');
    if (again) await git(this.root, ['checkout-index', '--index', '-z', '--stdin'], { input: again });
  }

  /** Takes over the worktree that is there, or makes it anew where it is missing, half made or broken. */
  private async open(commit: string): Promise<Status> {
    if (this.opened) return statusOf(this.top);
    const [ready, gitDir] = [additionsOf(this.top), gitDirOf(this.top)];
    if (ready && gitDir && isWhole(this.top, ready) && (await tryGit(this.top, ['rev-parse', 'HEAD'])).ok) {
      this.additions = ready;
      this.unlock();
    } else await this.create(commit);
    this.env = importPaths(this.top, this.plan.repository, this.plan.prefix);
    return statusOf(this.top);
  }

  /** This process owns the run, so any lock here was left by a process that died. */
  private unlock(): void {
    const gitDir = gitDirOf(this.top);
    if (gitDir) for (const lock of ['index.lock', 'HEAD.lock', 'reftable/tables.list.lock']) remove(join(gitDir, lock));
  }

  private async create(commit: string): Promise<void> {
    await this.remove();
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    await git(this.plan.repository, ['worktree', 'add', '--detach', '--', this.top, commit]);
    mkdirSync(this.root, { recursive: true });
    this.additions = await addUntracked(this.top, this.plan);
  }
}
