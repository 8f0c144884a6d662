import { basename } from 'node:path';
import type { CommandResult } from '../process/command.js';
import type { FileChange } from './change.js';
import { DEPENDENCY_FOLDER } from './project.js';

/** Where a run's changes are tried: a git worktree, or the user's own folder. Every method may be repeated after a kill. */
export interface Workspace {
  /** The project's folder, as agents read it. */
  readonly root: string;
  /** These are the user's own files. They may be edited at any time, and nothing among them is kaizen's to remove. */
  readonly isInPlace: boolean;
  /** The user's ignored files that were copied in, by absolute path. No model may see them, and no commit hold them. */
  readonly withheld: readonly string[];
  /** The last kept code with any steps that stand on it, while no change is on trial. */
  current(): Promise<Checkout>;
  /** Makes it hold the last kept code with these changes on top. Undefined where the user's own edits are in the way. */
  apply(changes: readonly FileChange[]): Promise<Checkout | undefined>;
  /** The last kept code, while these changes are on trial. */
  without(changes: readonly FileChange[]): Promise<Checkout>;
  /** The code of an earlier commit, where the workspace can show that. */
  at?(commit: string): Promise<Checkout>;
  /** The last kept code with these changes, and without the hidden files, in a folder of its own where nothing is decided. */
  draft(changes: readonly FileChange[], hidden: readonly string[]): Promise<Checkout>;
  /** Undefined where the user has taken the changes out again. */
  keep(changes: readonly FileChange[], message: string): Promise<Kept | undefined>;
  /** Makes it hold the last kept code. Returns the files that it left alone, because the user has edited them. */
  revert(changes: readonly FileChange[]): Promise<string[]>;
  /** Which of these new files a commit would leave out. */
  ignored(paths: readonly string[]): Promise<string[]>;
  /** What a command may have missed here, if it failed with this output before any change. Empty if nothing. */
  adviceOn(output: string): Promise<string>;
  /** Removes all that is kaizen's, except a branch with kept changes. */
  dispose(): Promise<void>;
}

export type Kept = { commit: string; tree?: string } | { commit_skipped: string };

/** One version of the code, in a folder where measurers and guards can run. */
export interface Checkout {
  /** The project's folder there, and the repository's. */
  readonly root: string;
  readonly top: string;
  /** What `workspace.setup` made there, relative to `top`. */
  readonly made: readonly string[];
  /** Whether the guards have run there since its code last changed. */
  isBuilt: boolean;
  /** The project's regular files, relative to `root`. */
  files(): Promise<readonly string[]>;
  /** Where to run a command, which may then do anything to the files. */
  forCommand(): CommandFolder;
  /** Reports what commands did there, apart from their `usual` outputs. Given those, it also removes what else is new. */
  cleanUp(usual?: ReadonlySet<string>): Promise<Leftovers>;
}

export interface CommandFolder {
  root: string;
  /** Variables that make the folder's own code the one that is imported. */
  env: Record<string, string>;
}

export interface Leftovers {
  /** Tracked files that no longer held the code to be measured. */
  altered: string[];
  /** New files and folders, ignored or not. */
  left: string[];
}

/** What test runners leave, and no measurer depends on. */
const TOOL_LEFTOVERS =
  /^(__pycache__|\.(pytest|mypy|ruff)_cache|\.?coverage|\.nyc_output|\.eslintcache|.*\.(log|tsbuildinfo|egg-info))$/;

/** Whether a file that a command left may be one that the measurer reads. */
export const isOutput = (path: string): boolean =>
  !TOOL_LEFTOVERS.test(basename(path)) && !DEPENDENCY_FOLDER.test(basename(path));

/** The files a built-in measurer or proposer may read: in scope, not immutable, regular, relative to `root`. */
export interface SourceFiles {
  root: string;
  files: readonly string[];
}

/** The project, as it is given to a built-in measurer or a check. */
export interface Subject extends SourceFiles {
  /** Its other files too. */
  all: readonly string[];
  /** Runs a shell command, or a program with arguments, in `root`: with the measurer's timeout, and without API keys. */
  execute(command: string | readonly string[], env?: Record<string, string>): Promise<CommandResult>;
}
