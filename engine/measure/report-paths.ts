// Reports name files by absolute path, by URL, by Go's import path, or from a folder of their own, such as a package of
// a monorepo, Java's source root, or a mount in a container. One path often fits several files, so a report's paths are
// read together: they share a root. A path that still fits several is matched to none.
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside, readText } from '../system/files.js';
import type { Subject } from '../workspace/workspace.js';

const { basename, dirname, join, relative, resolve } = posix;
const DEPENDENCY = /(^|\/)(node_modules|site-packages)\//;
const ABSOLUTE = /^([a-z]:)?\//i;
/** A Go import path that starts with a host's name. */
const HOSTED = /^\w[^/]*\.[^/]*\/.*\.go$/;
/** The rank of a match that rests only on how the path ends. */
const GUESSED = Number.MAX_SAFE_INTEGER;

/** What a report tells of the folders that its relative paths start from. */
export interface ReportOrigin {
  /** The source folders that the report names. */
  sources?: readonly string[];
  /** The report's own path in the project. */
  report?: string;
}

interface Reading {
  file: string;
  /** The prefix that is removed from the path, and the project folder that replaces it. */
  from: string;
  to: string;
  /** Breaks ties between roots that fit equally many paths. Lower is more likely. */
  rank: number;
}

function pathOf(written: string): string {
  try {
    return posix.normalize(written.startsWith('file:') ? fileURLToPath(written) : written.replaceAll('\\', '/'));
  } catch {
    return written;
  }
}

const foldersAbove = (path: string): string[] =>
  dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];

/** The longest name first, since a module may lie inside another. */
function goModules(root: string, all: readonly string[]): { name: string; folder: string }[] {
  const own = all.filter((file) => basename(file) === 'go.mod').map((file) => join(root, dirname(file)));
  return [...own, ...foldersAbove(root)]
    .flatMap((folder) => {
      const name = /^\s*module\s+["`]?([^\s"`]+)/m.exec(readText(join(folder, 'go.mod')) ?? '')?.[1];
      return name ? { name: `${name}/`, folder } : [];
    })
    .sort((a, b) => b.name.length - a.name.length);
}

const rootOf = ({ from, to }: Reading): string => `${from}\0${to}`;

/** Picks the file under the root that fits the most paths of the report. Returns nothing on a tie. */
function likeliest(readings: Reading[], votes: Map<string, number>, most: number): string | undefined {
  const votesFor = (reading: Reading) => votes.get(rootOf(reading)) ?? 0;
  const order = (a: Reading, b: Reading) => votesFor(b) - votesFor(a) || a.rank - b.rank;
  const [best, ...others] = readings.toSorted(order);
  if (!best || others.some((other) => other.file !== best.file && order(best, other) === 0)) return undefined;
  // A system header may have the same name as a project file, so a weak guess is dropped. But several source roots are
  // normal, as in Java.
  const isStray =
    best.rank === GUESSED && votesFor(best) < most && (best.from || best.file === join(best.to, basename(best.file)));
  return isStray ? undefined : best.file;
}

class Paths {
  private readonly byName = new Map<string, string[]>();
  private readonly files: Set<string>;
  private modules: ReturnType<typeof goModules> | undefined;

  constructor(
    private readonly root: string,
    private readonly all: readonly string[],
  ) {
    this.files = new Set(all);
    for (const file of all) {
      const sameName = this.byName.get(basename(file)) ?? [];
      this.byName.set(basename(file), sameName);
      sameName.push(file);
    }
  }

  private at(folder: string, path: string, from: string, rank: number): Reading[] {
    const file = relative(this.root, resolve(this.root, folder, path.slice(from.length)));
    return this.files.has(file) ? [{ file, from, to: relative(this.root, resolve(this.root, folder)), rank }] : [];
  }

  private guesses(path: string, folders: readonly string[]): Reading[] {
    const tail = path.replace(/^(\.\.\/)+/, '');
    const below = (ABSOLUTE.test(path) ? [] : (this.byName.get(basename(path)) ?? []))
      .filter((file) => file.endsWith(`/${tail}`))
      .map((file) => ({ file, from: path.slice(0, -tail.length), to: file.slice(0, -tail.length - 1), rank: GUESSED }));
    const fronts = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));
    return [...below, ...fronts.flatMap((from) => folders.flatMap((folder) => this.at(folder, path, from, GUESSED)))];
  }

  readingsOf(path: string, { sources = [], report = '' }: ReportOrigin): Reading[] {
    const { root } = this;
    if (posix.isAbsolute(path) && isInside(root, path)) return this.at('', relative(root, path), '', 0);
    if (path.endsWith('.go')) this.modules ??= goModules(root, this.all);
    const module = path.endsWith('.go') ? this.modules?.find(({ name }) => path.startsWith(name)) : undefined;
    const imported = module ? this.at(module.folder, path, module.name, 0) : [];
    if (this.modules?.length && HOSTED.test(path)) return module ? imported : this.at('', path, '', 0);

    const folders = [...foldersAbove(report).filter((folder) => isInside(root, resolve(root, folder))), ''];
    const starts = [
      ...sources.map((source) => [pathOf(source), 0] as const),
      ...folders.map((folder, at) => [folder, at + 1] as const),
    ];
    const named = ABSOLUTE.test(path) ? [] : starts.flatMap(([folder, rank]) => this.at(folder, path, '', rank));
    const guesses = DEPENDENCY.test(path) ? [] : this.guesses(path, folders);
    // If the path exists outside the project's files, as built code or another checkout does, it matches only a project
    // file with the same content.
    const there = starts.map(([folder]) => resolve(root, folder, path)).find((place) => existsSync(place));
    const isCopy = ({ file }: Reading) => !there || named.length > 0 || readText(there) === readText(join(root, file));
    return [...imported, ...named, ...guesses.filter(isCopy)];
  }
}

/** Finds the project's files that one report's paths mean, by the path as it is written. */
export function fileFinder({ root, all }: Pick<Subject, 'root' | 'all'>) {
  const paths = new Paths(root, all);
  return (written: Iterable<string>, origin: ReportOrigin = {}): Map<string, string | undefined> => {
    const read = [...new Set(written)].map((path) => ({ path, readings: paths.readingsOf(pathOf(path), origin) }));
    const votes = new Map<string, number>();
    for (const { readings } of read) {
      for (const key of new Set(readings.map(rootOf))) votes.set(key, (votes.get(key) ?? 0) + 1);
    }
    const most = [...votes.values()].reduce((a, b) => Math.max(a, b), 0);
    return new Map(read.map(({ path, readings }) => [path, likeliest(readings, votes, most)]));
  };
}

export type FileFinder = ReturnType<typeof fileFinder>;
