import type { FileChange, Objection } from '../workspace/change.js';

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

/** One per run and process, so it may cache what it learned about unchanged files. */
export interface BuiltinSession {
  measure(source: SourceFiles, signal?: AbortSignal): Promise<Measurement>;
  /** Why these changes would move the KPIs without improving the project. The files on disk already hold them. */
  objections?(source: SourceFiles, changes: readonly FileChange[]): Promise<Objection[]>;
}

/** A deterministic measurer that ships with kaizen and runs inside its process. */
export interface BuiltinMeasurer {
  name: string;
  /** Raised whenever the same code would measure differently; part of the measurer hash. */
  version: number;
  kpis: readonly string[];
  /** Scope patterns for a project where the profile's own match nothing, given all its mutable files. */
  findSource?(files: readonly string[]): string[];
  /** Heavy imports belong behind this call. */
  open(): Promise<BuiltinSession>;
}
