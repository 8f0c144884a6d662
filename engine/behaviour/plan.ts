// What kaizen tells the processes that record and replay. Paths of files are relative to `root`.
import type { OfferedInput } from './verdict.js';

export interface RecordingPlan {
  root: string;
  /** The project's code, without its tests and benchmarks. */
  sources: string[];
  changed: string[];
}

export interface ChangedFile {
  path: string;
  /** Null where there is no file. */
  old: string | null;
  new: string | null;
}

export type Version = 'old' | 'new';

export interface ReplayPlan {
  /** It holds the new code. The old code is these files' old text, put in as they load. */
  root: string;
  sources: string[];
  files: ChangedFile[];
  tolerance: number;
  /** In place of a recording. */
  offered?: readonly OfferedInput[];
}

export type Language = 'node' | 'python';

export function languageOf(path: string): Language | undefined {
  if (path.endsWith('.py')) return 'python';
  return /\.[cm]?[jt]sx?$/.test(path) && !/\.d\.[cm]?ts$/.test(path) ? 'node' : undefined;
}

const BUILT = /^(.*?)(?<![^/])(?:dist|build|out|lib|cjs|esm)\/(?:(?:cjs|esm?|commonjs|src)\/)?(.*)$/;
const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/** The source that a script was built from, by the usual layouts; else the script itself, if it is a source. */
export function sourceOf(script: string, sources: ReadonlySet<string>): string | undefined {
  if (!/\.[cm]?js$/.test(script)) return sources.has(script) ? script : undefined;
  const stem = script.replace(/\.[cm]?js$/, '');
  const [, top, rest] = BUILT.exec(stem) ?? [];
  const stems = [stem, ...(rest ? ['src/', 'source/', 'lib/', ''].map((folder) => `${top}${folder}${rest}`) : [])];
  const found = stems.flatMap((each) => EXTENSIONS.map((end) => each + end)).filter((path) => sources.has(path));
  // Some projects commit what they build.
  return sources.has(script) ? (found.find((path) => /\.[cm]?tsx?$/.test(path)) ?? script) : found[0];
}
