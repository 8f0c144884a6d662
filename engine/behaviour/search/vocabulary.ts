// What the project's text tells the search: which names are public, and which literals are worth trying.
import { resolve } from 'node:path';
import { readText } from '../../system/files.js';
import { type Language, languageOf, type ReplayPlan, type Version } from '../plan.js';
import type { Line } from './changed-lines.js';
import type { Strictness } from './compare.js';
import { literalsIn } from './literals.js';
import type { Dictionary } from './scalars.js';

const VERSIONS = ['old', 'new'] as const;
const MOST = { files: 100, characters: 200_000, lines: 3000 };
/** How many lines from a changed one count as near it. */
const AROUND = 15;
/** A name on more lines with strings than this says nothing about any of them. */
const COMMON = 12;

const FIELD = /(?<=\.)\w+\b(?!\()|\b\w+(?=:|=[^=>])/g;
const CLASS = /(?<=\b(?:class|function) )[\w$]+|\b\w+(?= ?= ?(?:class|function)\b)/g;
const WORD = /\w{2,}|(?<=[.'"])\w\b/g;

const wordsIn = (texts: readonly string[], pattern: RegExp) => new Set(texts.flatMap((it) => it.match(pattern) ?? []));

const textsOf = (root: string, paths: readonly string[]): string[] =>
  paths.slice(0, MOST.files).map((path) => readText(resolve(root, path))?.slice(0, MOST.characters) ?? '');

export function strictnessFor({ root, files, tolerance }: ReplayPlan, callers: readonly string[]): Strictness {
  const named = wordsIn(textsOf(root, callers), FIELD);
  const [old, fresh] = VERSIONS.map((version) =>
    wordsIn(
      files.map((file) => file[version] ?? ''),
      CLASS,
    ),
  );
  return { tolerance, isNamedOutside: (field) => named.has(field), isRenamed: (it) => old?.has(it) !== fresh?.has(it) };
}

/**
 * The start of each function that the change names, and lines with a string that share a rare name with it, as a lexer's
 * rule for `Comment` does.
 */
function relatedLines(changed: readonly string[], all: readonly string[]): string[] {
  const names = wordsIn(changed, /\b[A-Za-z_]\w{3,}/g);
  const byName = new Map<string, string[]>();
  for (const line of all.filter((each) => /['"]|[=(] ?\//.test(each))) {
    for (const name of new Set(line.match(/\w+/g))) {
      const lines = byName.get(name) ?? [];
      if (names.has(name) && lines.length <= COMMON) byName.set(name, [...lines, line]);
    }
  }
  const definitions = all.flatMap((line, at) =>
    names.has(/\b(?:function|def) (\w+)/.exec(line)?.[1] ?? '') ? all.slice(at, at + AROUND / 3) : [],
  );
  return [...definitions, ...[...byName.values()].filter(({ length }) => length <= COMMON).flat()];
}

export function vocabularyOf(
  { root, sources, files }: ReplayPlan,
  language: Language,
  changed: Record<Version, Line[]>,
) {
  const own = files.filter(({ path }) => languageOf(path) === language);
  const home = own[0]?.path ?? '';
  const shared = (path: string) => [...path, ''].findIndex((letter, index) => letter !== home[index]);
  const others = sources.filter((path) => languageOf(path) === language && !own.some((file) => file.path === path));
  const texts = [
    ...own.map((file) => file.new ?? ''),
    ...textsOf(
      root,
      others.sort((a, b) => shared(b) - shared(a)),
    ),
  ];
  const all = texts.flatMap((text) => text.split('\n'));
  const around = own.flatMap((file) =>
    VERSIONS.flatMap((version) => {
      const lines = changed[version].filter((each) => each.file === file.path);
      const isNear = (_: string, index: number) => lines.some(({ line }) => Math.abs(line - 1 - index) <= AROUND);
      return (file[version] ?? '').split('\n').filter(isNear);
    }),
  );
  const lines = [...changed.new, ...changed.old].map(({ text }) => text);
  const tiers = [lines, around, relatedLines(lines, all), all.slice(0, MOST.lines)];
  const dictionary: Dictionary = tiers.map(literalsIn);
  const words = wordsIn([...texts, ...around], WORD);
  return { dictionary, isInCode: (word: string) => words.has(word) };
}
