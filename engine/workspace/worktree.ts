import { join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import { commitOf, git, identity, isAncestor } from '../process/git.js';
import { remove } from '../system/files.js';
import { additionsOf, type CheckoutPlan } from './additions.js';
import type { FileChange } from './change.js';
import { GitCheckout } from './git-checkout.js';
import { removeEarlierWorktrees, usesReftable } from './git-worktrees.js';
import { freshCheckoutAdvice } from './included.js';
import { branchTip, ignoredByGit } from './project.js';
import type { Checkout, Kept, Workspace } from './workspace.js';

export interface WorktreePlan extends CheckoutPlan {
  /** The run's own folder outside the project. */
  workFolder: string;
  /** Without one, HEAD is detached and no branch is touched. */
  branch?: string;
  base: string;
  /** The last kept commit, by the journal. The branch follows it. */
  head(): string;
  /** The steps that stand on top of it. */
  held?(): readonly FileChange[];
  warn(text: string): void;
}

/** A workspace outside the user's folder, on the run's branch. */
export class Worktree implements Workspace {
  readonly isInPlace = false;
  private readonly main: GitCheckout;
  /** The other side of a comparison, with its own build output. Paths of equal length keep timings fair. */
  private readonly twin: GitCheckout;
  private readonly drafts: GitCheckout;
  private author: Record<string, string> | undefined;
  /** Where the branch is known to point. */
  private tip: string | undefined;
  private hasOneLock = false;
  private remaking: Promise<unknown> | undefined;

  constructor(private readonly plan: WorktreePlan) {
    this.main = new GitCheckout(plan, join(plan.workFolder, 'a'), plan.branch);
    this.twin = new GitCheckout(plan, join(plan.workFolder, 'b'));
    this.drafts = new GitCheckout(plan, join(plan.workFolder, 'c'));
  }

  get root(): string {
    return this.main.root;
  }

  get withheld(): string[] {
    const { top, additions = additionsOf(top) } = this.main;
    return additions?.withheld.map((path) => join(top, path)) ?? [];
  }

  /** The git tree of the changes that are applied. */
  get tree(): string | undefined {
    return this.main.tree;
  }

  async apply(changes: readonly FileChange[]): Promise<Checkout> {
    await this.followJournal();
    return this.main.show(this.plan.head(), changes);
  }

  async revert(): Promise<string[]> {
    await this.followJournal();
    await this.main.reset(this.plan.head());
    return [];
  }

  current(): Promise<Checkout> {
    return this.apply(this.plan.held?.() ?? []);
  }

  without(): Promise<Checkout> {
    return this.at(this.plan.head());
  }

  at(commit: string): Promise<Checkout> {
    return this.twin.show(commit);
  }

  draft(changes: readonly FileChange[], hidden: readonly string[]): Promise<Checkout> {
    return this.drafts.showDraft(this.plan.head(), changes, hidden);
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

  adviceOn(output: string): Promise<string> {
    return freshCheckoutAdvice(resolve(this.plan.repository, this.plan.prefix), this.root, output);
  }

  async dispose(): Promise<void> {
    const { repository, branch, base, workFolder } = this.plan;
    this.tip = undefined;
    if (await commitOf(repository, this.plan.head())) await this.followJournal();
    if (branch) await removeEarlierWorktrees(repository, workFolder);
    for (const checkout of [this.main, this.twin, this.drafts]) await checkout.remove();
    if (branch && this.plan.head() === base) {
      await git(repository, ['update-ref', '-d', `refs/heads/${branch}`], { careful: true });
    }
    remove(workFolder);
  }

  private async followJournal(): Promise<void> {
    const { repository, branch } = this.plan;
    const head = this.plan.head();
    if (!branch || this.tip === head) return;
    if (this.tip === undefined) await this.reclaimBranch(branch, head);
    const input = `start\nupdate refs/heads/${branch} ${head}\ncommit\n`;
    await git(repository, ['update-ref', '-m', 'kaizen', '--stdin'], { input, careful: this.hasOneLock });
    this.tip = head;
  }

  /** Commits that someone else put on the run's branch get a branch of their own. */
  private async reclaimBranch(branch: string, head: string): Promise<void> {
    const { repository, workFolder } = this.plan;
    await removeEarlierWorktrees(repository, workFolder);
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
