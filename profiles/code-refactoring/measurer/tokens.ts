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
