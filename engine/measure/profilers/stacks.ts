// What every profiler yields.
import type { HookVariable } from '../../process/hooks.js';

export interface Frame {
  name: string;
  /** As the profiler wrote it, or empty. */
  file: string;
  /** Where the function begins, if that is known. */
  line?: number;
  /** The line that was running, if that is known. */
  at?: number;
}

export interface Stack {
  /** The caller first. */
  frames: Frame[];
  /** Time, in any unit that is the same throughout a profile. */
  weight: number;
}

/** Profiles each process of one runtime that a command starts, by a file that the runtime loads first. */
export interface RuntimeProfiler {
  /** Matches the files that the runtime may run, as they are or once built. */
  sources: RegExp;
  /** It writes a file for each process into its own folder. */
  hook: { name: string; source: string };
  variable: HookVariable;
  /** Reads what one process wrote. `isInScope` takes an absolute path. */
  read(text: string, isInScope: (path: string) => boolean): Stack[] | Promise<Stack[]>;
}

export const totalOf = (stacks: readonly { weight: number }[]): number =>
  stacks.reduce((sum, { weight }) => sum + weight, 0);

/** Adds to the count under a key. */
export function addTo<Key>(counts: Map<Key, number>, key: Key, weight: number): void {
  counts.set(key, (counts.get(key) ?? 0) + weight);
}

export const largestFirst = <Key>(counts: Map<Key, number>): [Key, number][] => [...counts].sort((a, b) => b[1] - a[1]);

export const percentOf = (part: number, whole: number): number => Math.round((1000 * part) / whole) / 10;
