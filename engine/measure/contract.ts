import type { CommandResult } from '../system/process.js';
import type { FileChange, Objection } from '../workspace/change.js';
import type { MeasurerConfig } from './measurer.js';

/** A place in the project that weighs on a KPI. */
export interface HotSpot {
  /** Relative to the project, with `/`. */
  file: string;
  line: number;
  function?: string;
  kpi: string;
  value: number;
  note?: string;
}

/** What every measurer yields; a script prints it as JSON. */
export interface Measurement {
  kpis: Record<string, number>;
  metadata: {
    details: {
      /** Worst first. */
      hot_spots?: HotSpot[];
      /** Whole sentences for a person, such as the files that could not be parsed. */
      warnings?: string[];
      [other: string]: unknown;
    };
  };
}

/** The files a built-in measurer or proposer may read: in scope, not immutable, regular, relative to `root`. */
export interface SourceFiles {
  root: string;
  files: readonly string[];
}

/** What a built-in measurer may add where it reads the output of the code under test. */
export interface BuiltinMeasurement extends Measurement {
  /** Every value that was printed for each KPI. */
  printed?: Record<string, number[]>;
  /** What each value counts. Values that count different things are never compared. */
  units?: Record<string, string>;
}

/** The project, as a built-in measurer meets it. */
export interface Subject extends SourceFiles {
  /** Its other files too. */
  all: readonly string[];
  /** Runs a shell command, or a program with arguments, in `root`: with the measurer's timeout, and without API keys. */
  execute(command: string | readonly string[], env?: Record<string, string>): Promise<CommandResult>;
}

/** A change that is about to be kept, in a throwaway copy of the project that an audit may break at will. */
export interface Audit {
  copy: Subject;
  changes: readonly FileChange[];
  /** Works on the copy with the change taken out, then puts it back. */
  without<T>(work: (earlier: Subject) => Promise<T>): Promise<T>;
}

/** One per run and process, so it may cache what it learned about unchanged files. */
export interface BuiltinSession {
  measure(source: Subject, signal?: AbortSignal): Promise<BuiltinMeasurement>;
  /** Why these changes would move the KPIs without improving the project. The files on disk already hold them. */
  objections?(source: Subject, changes: readonly FileChange[]): Promise<Objection[]>;
  /** The same for changes that must never reach the disk: asked before approval, while the files do not hold them. */
  screen?(source: Subject, changes: readonly FileChange[]): Promise<Objection[]>;
  /** The same for checks that run commands: asked only of a change that gained and passed the guards. */
  audit?(audit: Audit): Promise<Objection | undefined>;
}

/** A measurer that ships with kaizen and runs inside its process. */
export interface BuiltinMeasurer {
  name: string;
  /** Raised whenever the same code would measure differently; part of the measurer hash. */
  version: number;
  kpis: readonly string[];
  /** It runs `measurement.command`, or one that it finds, and reads its report. Others are taken to be deterministic. */
  readsCommand?: boolean;
  /** Besides its own KPIs it reads any that the command prints, and so it reads a holdout too. */
  readsAnyKpi?: boolean;
  /** Its profile adds files, so a scope that matches none yet is no mistake. */
  createsFiles?: boolean;
  /** Its profile changes no code, so a run without a guard is no cause for a warning. */
  needsNoGuard?: boolean;
  /** Scope patterns for a project where the profile's own match nothing, given all its mutable files. */
  findSource?(files: readonly string[]): string[];
  /** Heavy imports belong behind this call. */
  open(config: MeasurerConfig): Promise<BuiltinSession>;
}
