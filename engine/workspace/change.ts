import { z } from 'zod';

const fileFacts = {
  /** Relative to the project, with `/`. */
  path: z.string(),
  /** Set only where the executable bit changes. */
  executable: z.boolean().optional(),
  /** The permissions that it had, where the change takes them away: for a revert to bring back. */
  mode: z.number().optional(),
};

/** What a change does to one file, as the journal holds it: contents by hash, `null` where there is no file. */
export const storedChangeSchema = z.object({
  ...fileFacts,
  before: z.string().nullable(),
  after: z.string().nullable(),
});
export type StoredChange = z.infer<typeof storedChangeSchema>;

/** The same, with the contents. */
export interface FileChange extends Omit<StoredChange, 'before' | 'after'> {
  before: Buffer | null;
  after: Buffer | null;
}

/** A reason not to keep a change, whatever the KPIs say. */
export const vetoSchema = z.object({
  /** A stable snake_case name, recorded as the decision's `reason`. */
  code: z.string(),
  /** One sentence that names the file and the evidence. */
  text: z.string(),
  /** The last lines of a command that failed. */
  output: z.string().optional(),
});
export type Veto = z.infer<typeof vetoSchema>;

export const EDITED_MEANWHILE: Veto = {
  code: 'edited_meanwhile',
  text: 'you edited the same files meanwhile, and your edit stays',
};
