import type { FileChange } from './change.js';
import { sameBytes, toWrite } from './edits.js';
import { merged } from './line-diff.js';

type Steps = readonly (readonly FileChange[])[];

/** What a file held before the first of these steps touched it. */
export const contentsBefore =
  (steps: Steps) =>
  (path: string): Buffer | null =>
    steps.flat().find((change) => change.path === path)?.before ?? null;

/**
 * Several changes, one after the other, as one. `read` gives the files that they start from, which may differ from those
 * that they were made on. Returns nothing if one of them does not apply.
 */
export function combined(steps: Steps, read = contentsBefore(steps)): FileChange[] | undefined {
  const all = new Map<string, FileChange>();
  for (const { path, before, after, executable, mode } of steps.flat()) {
    const sum = all.get(path) ?? { path, before: read(path), after: read(path) };
    const now = sum.after;
    const next = sameBytes(now, before) ? after : (before && after && now && merged(before, after, now)) || undefined;
    if (next === undefined) return undefined;
    // The bit is set only where it changes, so two changes cancel.
    const bit = sum.executable === undefined || executable === undefined ? (executable ?? sum.executable) : undefined;
    all.set(path, { ...sum, after: next, executable: bit, mode: sum.before ? (sum.mode ?? mode) : undefined });
  }
  return toWrite(all.values());
}
