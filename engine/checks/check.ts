// What a check is, and what it is given at each stage of a change's way.

import { z } from 'zod';
import type { Behaviour } from '../behaviour/verdict.js';
import type { Guard } from '../profile/index.js';
import type { Knob } from '../profile/knobs.js';
import type { Comparison, Values } from '../ratchet/index.js';
import type { FileChange, Veto } from '../workspace/change.js';
import type { Scope } from '../workspace/scope.js';
import type { Leftovers, Subject } from '../workspace/workspace.js';

/** Returns a veto, or why it could not check; nothing if the change passes. */
export type Check = { [At in Stage]: CheckAt<At> }[Stage];

export interface CheckAt<At extends Stage> {
  /** In snake_case. Runs record it, so it never changes. */
  name: string;
  stage: At;
  run(context: Stages[At]): CheckOutcome | Promise<CheckOutcome>;
}

type CheckOutcome = Veto | { unchecked: string } | undefined;

export type Stage = keyof Stages;

/** In the order in which a change meets them. Choose the earliest that has what the check needs. */
export interface Stages {
  /** The edits have named their files. None has been opened. */
  named: NamedFiles;
  /** The change is known, and neither approved nor on disk. */
  proposed: ProposedChange;
  /** The files hold the change, and none of its code has run. */
  applied: Change;
  /** After each sample of the changed code, and after the guards. */
  ran: CommandRun;
  /** The KPIs did not move. A veto here only gives a better reason. */
  'no gain': Pick<CommandRun, 'left'>;
  /** After a gain; but before the measurement if that needs a build, or weeks of people's work. */
  behaviour: GuardedChange;
  /** The change will be kept unless one of these objects. They may take long. */
  gain: GainingChange;
}

export interface NamedFiles {
  root: string;
  paths: readonly string[];
  /** The user's ignored files that were copied in, by absolute path. */
  withheld: readonly string[];
  /** The holdout's files and the profile. */
  hidden: readonly string[];
}

export interface Change {
  changes: readonly FileChange[];
  bounds: Bounds;
  /** The files as they are at this stage. */
  project(): Promise<Subject>;
}

/** What the profile allows a change to do. */
interface Bounds {
  scope: Scope;
  protectedFiles: ProtectedFiles;
  guards: readonly Guard[];
  maxLines?: number;
  knobs?: readonly Knob[];
  /** Nothing that a sample writes outside the workspace reaches the next. */
  isContained: boolean;
  /** Where a command measures, and so shares its process and output with the code under test: its KPIs. */
  printedKpis?: readonly string[];
}

export interface ProposedChange extends Change {
  /** Which of these new files a commit would leave out. */
  ignored(paths: readonly string[]): Promise<string[]>;
  /** A hash of the change, the code that it changes, and the rules that judge it. */
  fingerprint: string;
  /** Those of the changes that were reverted, and of the iteration's other candidates by number. */
  reverted: readonly { fingerprint?: string; when: string; why: string }[];
  siblings: readonly (string | undefined)[];
}

export interface CommandRun extends Leftovers {
  by: 'the measurer' | 'the guards';
  /** Every value that was printed for each KPI, and how many the baseline printed. */
  printed?: { now: Record<string, number[]>; atBaseline: Record<string, number> };
}

interface GuardedChange extends Change {
  /** Runs the guards, and one that fails also on the unchanged code. */
  runGuards(): Promise<GuardFailure | undefined>;
}

export interface GuardFailure {
  guard: Guard;
  how: string;
  output: string;
  /**
   * `failed`: always with the change, never without. `unbuilt`: the same for `workspace.setup`. `made_flaky`: now and then
   * with the change, never without. `flaky`: always with it, now and then without. `broken`: always without it.
   * `fewer_tests`: it passes, but fewer of its tests do.
   */
  blame: 'failed' | 'unbuilt' | 'made_flaky' | 'flaky' | 'broken' | 'fewer_tests';
}

interface GainingChange extends Change {
  comparison: Comparison;
  /** Runs old and new code on the same inputs. Absent where the profile allows any behaviour. */
  compareBehaviour?(): Promise<Behaviour>;
  /** The KPIs that regressed on the holdout, or what kept it from being compared. Absent without a holdout. */
  compareHoldout?(): Promise<string[] | Veto>;
  /** Measures other changes in place of these; nothing if that fails. Absent where the files are the user's own. */
  measure?(changes: readonly FileChange[]): Promise<Values | undefined>;
  /** The same for the guards. */
  passesGuards?(changes: readonly FileChange[]): Promise<boolean>;
  guardResults: readonly { tests?: number }[];
  /** Lends a copy of the project that holds the change. */
  inCopy<T>(work: (audit: Audit) => Promise<T>): Promise<T>;
  /** Tells whoever watches the run what takes so long. */
  note(text: string): void;
}

/** A change in a copy of the project, which a check may break at will. */
export interface Audit {
  copy: Subject;
  changes: readonly FileChange[];
  /** Works on the copy with the change taken out, then puts it back. */
  without<T>(work: (earlier: Subject) => Promise<T>): Promise<T>;
}

export const checkResultSchema = z.object({
  name: z.string(),
  result: z.enum(['pass', 'veto', 'unchecked']),
  reason: z.string().optional(),
});
export type CheckResult = z.infer<typeof checkResultSchema>;

const names = z.array(z.string());

/** What does the measuring and guarding, and so must not change. */
export const protectedFilesSchema = z.object({
  scripts: names,
  /** The scripts of a package.json that the commands run, by its path. */
  entries: z.record(z.string(), names),
  /** Programs whose settings files are protected too. */
  tools: names.optional(),
  /** Python modules that the commands import from outside the project. */
  modules: names.optional(),
  /** The folders in which Python looks for a module before it looks in its own library. */
  importRoots: names.optional(),
  /** The files in scope that the measure command names as its input. */
  inputs: names.optional(),
  /** Scripts that report their own number, and may change since the scope names them. */
  selfReporting: names.optional(),
});
export type ProtectedFiles = z.infer<typeof protectedFilesSchema>;
