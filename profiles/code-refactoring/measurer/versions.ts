import { decodeText, isBinary } from '../../../engine/system/text.js';
import type { Unit } from './complexity.js';
import { type Facts, factsOf } from './facts.js';
import { blankOut, type Span } from './lines.js';
import { grammarOf, whySkipped } from './source-files.js';
import { withSyntax } from './syntax.js';

/** One side of a changed file, in more detail than the KPIs need. */
export interface Version {
  path: string;
  text: string;
  /** Absent where the file is not measured. */
  facts?: Facts;
  /** The text without its comments; empty where the file is not measured. */
  code: string;
  /** Where code can lie unscored: the strings of a measured file, or all of any other. */
  opaque: string;
  /** The code that syntax errors keep from being scored. */
  unparsed: string;
}

const textOf = (text: string, spans: readonly Span[]) =>
  spans.map(({ start, end }) => text.slice(start, end)).join('\n');

export async function readVersion(path: string, bytes: Buffer, inScope: boolean): Promise<Version> {
  const text = isBinary(bytes) ? bytes.toString('latin1') : decodeText(bytes);
  const grammar = grammarOf(path);
  if (!grammar || !inScope || whySkipped(text)) return { path, text, code: '', opaque: text, unparsed: '' };
  return withSyntax(grammar, text, (syntax) => {
    const facts = factsOf(syntax, text);
    const [comments = [], strings = []] = ['comment', 'string'].map((wanted) =>
      syntax.marks.filter(({ role }) => role === wanted),
    );
    const code = blankOut(text, comments);
    const unparsed = facts.errorLine === undefined ? '' : blankOut(code, facts.functions);
    return { path, text, facts, code, opaque: textOf(code, strings), unparsed };
  });
}

/** A function's code without that of the functions inside it. */
export function ownCode({ code, facts }: Version, unit: Unit): string {
  const inner = (facts?.functions ?? [])
    .filter((other) => other !== unit && other.start >= unit.start && other.end <= unit.end)
    .map(({ start, end }) => ({ start: start - unit.start, end: end - unit.start }));
  return blankOut(code.slice(unit.start, unit.end), inner);
}

/** Words and single signs. Quotes, escapes and separators are dropped: code keeps its tokens inside a string. */
const TOKEN = /\\[nrt]|([\p{L}\p{N}_$]+|[^\s'"`\\;,])/gu;

export interface Token {
  text: string;
  start: number;
}

export function tokenize(code: string): Token[] {
  return Array.from(code.matchAll(TOKEN)).flatMap(({ 1: text, index }) => (text ? [{ text, start: index }] : []));
}

export const wordsOf = (code: string): string[] => tokenize(code).map(({ text }) => text);

export type Counts = Map<string, number>;

export function count(items: readonly string[]): Counts {
  const counts: Counts = new Map();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** What `a` has more of than `b`. */
export function surplus(a: Counts, b: Counts): Counts {
  const differences = [...a].map(([item, times]): [string, number] => [item, times - (b.get(item) ?? 0)]);
  return new Map(differences.filter(([, times]) => times > 0));
}

export const sizeOf = (counts: Counts): number => [...counts.values()].reduce((total, times) => total + times, 0);

const PHRASE_TOKENS = 6;

/** Overlapping runs of tokens, by which a piece of code is recognised wherever it has gone. */
export function phrasesOf(code: string): string[] {
  const words = wordsOf(code);
  return words.slice(PHRASE_TOKENS - 1).map((_, index) => words.slice(index, index + PHRASE_TOKENS).join(' '));
}
