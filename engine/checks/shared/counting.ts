import type { FileChange } from '../../workspace/change.js';

export const isProse = (path: string): boolean => /\.(md|mdx|rst|adoc)$/i.test(path);

/** Cached, because every check reads every file, and a copy for each check would take many times the file's size. */
const texts = new WeakMap<Buffer, string>();

export function textOf(bytes: Buffer | null): string {
  if (!bytes) return '';
  const text = texts.get(bytes) ?? bytes.toString('latin1');
  texts.set(bytes, text);
  return text;
}

/** What to count in a file. */
export type Finds = (text: string, path: string) => string[];

export const matching =
  (pattern: RegExp): Finds =>
  (text) =>
    text.match(pattern) ?? [];

/**
 * Finds a file in which the matches grow (`sign` 1) or shrink (-1). The total over the whole change decides, so moving
 * code between files does not count.
 */
export function growth(changes: readonly FileChange[], finds: Finds, sign: 1 | -1) {
  const counted = changes
    .filter(({ path }) => !isProse(path))
    .map(({ path, before, after }) => {
      const [was, is] = [finds(textOf(before), path), finds(textOf(after), path)];
      const sample = is.find((match) => !was.includes(match)) ?? is.at(-1);
      return { path, by: sign * (is.length - was.length), sample: sample?.trim() };
    });
  return counted.reduce((total, { by }) => total + by, 0) > 0 ? counted.find(({ by }) => by > 0) : undefined;
}

/** The items of `some` that have no match in `others`. Each item of `others` is matched at most once. */
export function without<T>(some: readonly T[], others: readonly T[], keyOf: (item: T) => string): T[] {
  const left = new Map<string, number>();
  for (const key of others.map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
  return some.filter((item) => {
    const times = left.get(keyOf(item)) ?? 0;
    left.set(keyOf(item), times - 1);
    return times <= 0;
  });
}
