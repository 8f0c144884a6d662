import type { FileChange } from './change.js';

/** A folder in which measurers and guards run. */
export interface Site {
  /** The project's folder there. */
  root: string;
  /** Variables that make its own code the one that is imported. */
  env: Record<string, string>;
  /** Whether the guards have run there since its code last changed. */
  built: boolean;
  /** The project's regular files, relative to `root`. */
  files(): Promise<readonly string[]>;
  /** Reports what a command did there, apart from its `usual` outputs. Given those, it also removes what else is new. */
  sweep(usual?: ReadonlySet<string>): Promise<Traces>;
}

export interface Traces {
  /** Tracked files that no longer held the code to be measured. */
  altered: string[];
  /** New files and folders, ignored or not. */
  left: string[];
}

export type Kept = { commit: string; tree?: string } | { commit_skipped: string };

/** Where a run's changes are tried. Every method may be repeated after a kill. */
export interface Workspace {
  /** The project's folder, as agents read it. */
  readonly root: string;
  /** The user's ignored files that were copied in, by absolute path. No model may see them, and no commit hold them. */
  readonly withheld?: readonly string[];
  /** Makes it hold the last kept code with these changes on top. Undefined where the user's own edits are in the way. */
  apply(changes: readonly FileChange[]): Promise<Site | undefined>;
  /**
   * Makes it hold the last kept code. Returns the files that it left alone, because the user has edited them.
   * `isSwept`: no command has run there since its last sweep.
   */
  revert(changes: readonly FileChange[], isSwept?: boolean): Promise<string[]>;
  /** The last kept code, while no change is applied. */
  current(): Promise<Site>;
  /** The last kept code, while these changes are on trial. */
  without(changes: readonly FileChange[]): Promise<Site>;
  /** Undefined where the user has taken the changes out again. */
  keep(changes: readonly FileChange[], message: string): Promise<Kept | undefined>;
  /** Which of these new files a commit would leave out. */
  ignored(paths: readonly string[]): Promise<string[]>;
  /** Something other than this object may have touched the files. */
  distrust(): void;
  /** Removes all that is kaizen's, except a branch with kept changes. */
  dispose(): Promise<void>;
}
