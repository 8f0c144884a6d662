/** What a proposal does to one file. `null` is a file that does not exist on that side. */
export interface FileChange {
  /** Relative to the project, with `/`. */
  path: string;
  before: Buffer | null;
  after: Buffer | null;
  /** Set only where the executable bit changes. */
  executable?: boolean;
  /** The permissions that it had, where the change takes them away: for a revert to bring back. */
  mode?: number;
}

/** A reason not to keep a change, whatever the KPIs say. */
export interface Objection {
  /** A stable snake_case name, recorded as the decision's `reason`. */
  code: string;
  /** One sentence that names the file and the evidence. */
  text: string;
}

export const EDITED_MEANWHILE: Objection = {
  code: 'edited_meanwhile',
  text: 'you edited the same files meanwhile, and your edit stays',
};
