import { join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import { remove } from '../system/files.js';
import { commitOf, git, identity, isAncestor } from '../system/git.js';
import type { FileChange } from './change.js';
import { Checkout } from './checkout.js';
import { type CheckoutPlan, furnishingOf } from './furnish.js';
import { branchTip, ignoredByGit } from './project.js';
import { removeEarlierWorktrees, usesReftable } from './registry.js';
import type { Kept, Site, Workspace } from './workspace.js';

export interface WorktreePlan extends CheckoutPlan {
  /** The run's own folder outside the project. */
  holder: string;
  branch: string;
  base: string;
  /** The last kept commit, by the journal. The branch follows it. */
  head(): string;
  warn(text: string): void;
}

/** A workspace outside the user's folder, on the run's branch. */
export class Worktree implements Workspace {
  private readonly main: Checkout;
  /** The other side of a comparison, with build output of its own. Paths of equal length keep timings fair. */
  private readonly twin: Checkout;
  private author: Record<string, string> | undefined;
  /** Where the branch is known to point. */
  private tip: string | undefined;
  private hasOneLock = false;
  private remaking: Promise<unknown> | undefined;

  constructor(private readonly plan: WorktreePlan) {
    this.main = new Checkout(plan, join(plan.holder, 'a'), plan.branch);
    this.twin = new Checkout(plan, join(plan.holder, 'b'));
  }

  get root(): string {
    return this.main.root;
  }

  get withheld(): string[] {
    const { top, furnishing = furnishingOf(top) } = this.main;
    return furnishing?.withheld.map((path) => join(top, path)) ?? [];
  }

  async apply(changes: readonly FileChange[]): Promise<Site> {
    await this.followJournal();
    return this.main.show(this.plan.head(), changes);
  }

  async revert(_changes: readonly FileChange[], isSwept = false): Promise<string[]> {
    if (isSwept) await this.main.unstage();
    await this.current();
    return [];
  }

  current(): Promise<Site> {
    return this.apply([]);
  }

  without(): Promise<Site> {
    return this.at(this.plan.head());
  }

  at(commit: string): Promise<Site> {
    return this.twin.show(commit);
  }

  /** Makes the commit and leaves the branch alone: it moves once the journal has the decision. */
  async keep(changes: readonly FileChange[], message: string): Promise<Kept> {
    await this.apply(changes);
    this.author ??= await identity(this.main.top);
    const { tree = '' } = this.main;
    const args = ['commit-tree', '--no-gpg-sign', '-p', this.plan.head(), tree];
    const commit = await git(this.main.top, args, { input: message, env: this.author });
    this.main.advanceTo(commit);
    return { commit, tree };
  }

  async ignored(paths: readonly string[]): Promise<string[]> {
    // Several candidates may ask at once, after the user removed the worktree while they worked.
    if (!this.main.isThere) {
      this.remaking ??= this.current().finally(() => {
        this.remaking = undefined;
      });
    }
    await this.remaking;
    return ignoredByGit(this.root, paths);
  }

  distrust(): void {
    this.tip = undefined;
    this.main.distrust();
    this.twin.distrust();
  }

  async dispose(): Promise<void> {
    const { repository, branch, base, holder } = this.plan;
    this.distrust();
    if (await commitOf(repository, this.plan.head())) await this.followJournal();
    await removeEarlierWorktrees(repository, holder);
    await this.main.remove();
    await this.twin.remove();
    if (this.plan.head() === base) {
      await git(repository, ['update-ref', '-d', `refs/heads/${branch}`], { careful: true });
    }
    remove(holder);
  }

  private async followJournal(): Promise<void> {
    const { repository, branch } = this.plan;
    const head = this.plan.head();
    if (this.tip === head) return;
    if (this.tip === undefined) await this.reclaimBranch(head);
    const input = `start\nupdate refs/heads/${branch} ${head}\ncommit\n`;
    await git(repository, ['update-ref', '-m', 'kaizen', '--stdin'], { input, careful: this.hasOneLock });
    this.tip = head;
  }

  /** Commits that someone else put on the run's branch get a branch of their own. */
  private async reclaimBranch(head: string): Promise<void> {
    const { repository, branch, holder } = this.plan;
    await removeEarlierWorktrees(repository, holder);
    const common = await git(repository, ['rev-parse', '--git-common-dir']);
    this.hasOneLock = usesReftable(resolve(repository, common));
    if (!this.hasOneLock) remove(resolve(repository, common, `refs/heads/${branch}.lock`));
    const tip = await branchTip(repository, branch);
    if (tip !== head && !(await commitOf(repository, head))) {
      throw new KaizenError(
        'gone',
        `${branch} was deleted, and its last commit ${head.slice(0, 7)} is no longer in the repository`,
        "Start a new run. Each change of this one is still in its trail, as its iteration's diff.patch.",
      );
    }
    if (!tip || tip === head || (await isAncestor(repository, tip, head))) return;
    const saved = `${branch}-saved-${tip.slice(0, 7)}`;
    await git(repository, ['update-ref', `refs/heads/${saved}`, tip]);
    this.plan.warn(`${branch} held commits that the run did not make; they are now on ${saved}.`);
  }
}
