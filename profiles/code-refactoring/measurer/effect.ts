import type { FileChange } from '../../../engine/workspace/change.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { findClones } from './duplication.js';
import type { MeasuredFile } from './facts.js';
import { sum, type Totals, totalsOf } from './totals.js';
import { ownCode, readVersion, type Version, wordsOf } from './versions.js';

export interface Side {
  /** The changed files that exist on this side. */
  versions: Version[];
  /** Of the whole project. */
  totals: Totals;
}

/** What a change did, for telling a refactoring from something that only moves the KPIs. */
export interface Effect {
  before: Side;
  after: Side;
  /** Cognitive points and branches that are gone. */
  simplified: number;
  /** How many branches left a function, moved or deleted, plus the tokens that left, counted as statements. */
  extracted: number;
  /** How many lines of code left a file, moved or deleted. */
  shortened: number;
}

const TOKENS_A_STATEMENT = 5;

/**
 * How much the sizes shrank, comparing the largest with the largest, the second with the second, and so on. Names are
 * ignored, so renaming, wrapping or adding something earns nothing.
 */
function shrinkage(before: readonly number[], after: readonly number[]): number {
  const ranked = after.toSorted((a, b) => b - a);
  return before
    .toSorted((a, b) => b - a)
    .reduce((total, size, rank) => total + Math.max(0, size - (ranked[rank] ?? 0)), 0);
}

/** All code outside functions counts as one, so that moving it between files is no extraction. */
function sizesOf({ versions }: Side) {
  const sized = (pick: 'functions' | 'topLevel') =>
    versions.flatMap((version) =>
      [version.facts?.[pick] ?? []]
        .flat()
        .map((unit) => ({ branches: unit.cyclomatic - 1, tokens: wordsOf(ownCode(version, unit)).length })),
    );
  const [functions, topLevels] = [sized('functions'), sized('topLevel')];
  const column = (key: 'branches' | 'tokens') => [
    ...functions.map((size) => size[key]),
    sum(topLevels, (size) => size[key]),
  ];
  const lines = versions.map(({ facts }) => facts?.code.numbers.length ?? 0);
  return { branches: column('branches'), tokens: column('tokens'), lines };
}

export async function effectOf(
  source: SourceFiles,
  project: readonly MeasuredFile[],
  changes: readonly FileChange[],
): Promise<Effect> {
  const inScope = new Set(source.files);
  const changed = new Set(changes.map(({ path }) => path));
  const unchanged = project.filter(({ path }) => !changed.has(path));
  const readSide = async (side: 'before' | 'after'): Promise<Side> => {
    const versions: Version[] = [];
    for (const { path, after, [side]: bytes } of changes) {
      if (bytes) versions.push(await readVersion(path, bytes, after === null || inScope.has(path)));
    }
    const files = [...unchanged, ...versions.flatMap(({ path, facts }) => (facts ? [{ path, facts }] : []))];
    return { versions, totals: totalsOf(files, findClones(files)) };
  };
  const [before, after] = [await readSide('before'), await readSide('after')];
  const fall = (key: keyof Totals) => Math.max(0, before.totals[key] - after.totals[key]);
  const [old, now] = [sizesOf(before), sizesOf(after)];
  return {
    before,
    after,
    simplified: fall('cognitive') + fall('branches'),
    extracted:
      shrinkage(old.branches, now.branches) + Math.floor(shrinkage(old.tokens, now.tokens) / TOKENS_A_STATEMENT),
    shortened: shrinkage(old.lines, now.lines),
  };
}

export const growth = ({ before, after }: Effect, key: keyof Totals): number => after.totals[key] - before.totals[key];

export const codeOf = ({ versions }: Side): string => versions.map(({ code }) => code).join('\n');

export const counterpart = ({ versions }: Side, { path }: Version): Version | undefined =>
  versions.find((version) => version.path === path);

/** The changed file in which `size` grew most. */
export function mostGrown({ before, after }: Effect, size: (version: Version) => number): string {
  const grown = after.versions.map((version) => {
    const old = counterpart(before, version);
    return { path: version.path, by: size(version) - (old ? size(old) : 0) };
  });
  return grown.sort((a, b) => b.by - a.by)[0]?.path ?? 'the change';
}
