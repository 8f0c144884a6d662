import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';

export { plural } from './plural.js';

/** Windows-1252 where it differs from Latin-1, from 0x80 up. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function utf16Order(bytes: Buffer): 'le' | 'be' | undefined {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return undefined;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'be';
  if (bytes.length < 4) return undefined;
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return 'le';
  return !bytes[0] && bytes[1] && !bytes[2] && bytes[3] ? 'be' : undefined;
}

/** Reads text as people's editors save it: UTF-8 or UTF-16 with or without a BOM, or else Windows-1252. */
export function decodeText(bytes: Buffer): string {
  const order = utf16Order(bytes);
  if (order) return (order === 'le' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le').replace(/^\uFEFF/, '');
  if (isUtf8(bytes)) return bytes.toString('utf8').replace(/^\uFEFF/, '');
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

export const isBinary = (bytes: Buffer): boolean => bytes.subarray(0, 8000).includes(0) && !utf16Order(bytes);

/** Text from a command or an agent, without anything that a terminal would act on. */
export const plain = (text: string): string =>
  stripVTControlCharacters(text)
    .replace(/\r\n?/g, '\n')
    .replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, '');

export const clip = (text: string, max: number): string => (text.length > max ? `${text.slice(0, max - 1)}…` : text);

export const oneLine = (text: string, max: number): string => clip(plain(text).replace(/\s+/g, ' ').trim(), max);

export function lastLines(text: string, count: number): string {
  const lines = plain(text.slice(-64_000)).split('\n');
  return lines
    .filter((line) => line.trim())
    .slice(-count)
    .map((line) => clip(line.trimEnd(), 240))
    .join('\n');
}

/** Quotes a word for a POSIX shell, where it needs that. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/** A code block that nothing inside can close. */
export function fenced(language: string, text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${plain(text).trimEnd()}\n${fence}`;
}

/** Pads cells to columns. Those named in `right` are aligned to the right. */
export function columns(rows: readonly string[][], right: readonly number[] = []): string[] {
  const width = (index: number) => Math.max(...rows.map((row) => row[index]?.length ?? 0));
  const widths = rows[0]?.map((_, index) => width(index)) ?? [];
  const pad = (cell: string, index: number) => cell[right.includes(index) ? 'padStart' : 'padEnd'](widths[index] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** Edits that turn one word into the other; swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, index) => index)];
  const at = (i: number, j: number) => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : replaced;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped));
    }
  }
  return at(a.length, b.length);
}

const letters = (word: string) =>
  word
    .slice(0, 100)
    .toLowerCase()
    .replace(/[\s_-]/g, '');

/** The known word that was probably meant: a slip of the fingers away, or else one that holds the other. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = letters(word);
  const ranked = known
    .map((name) => ({ name, edits: distance(typed, letters(name)) }))
    .sort((a, b) => a.edits - b.edits);
  const overlaps = (name: string) => typed.length > 2 && (name.includes(typed) || typed.includes(name));
  const slip = ranked.find(({ edits }) => edits <= Math.max(1, typed.length / 3));
  return (slip ?? ranked.find(({ name }) => overlaps(letters(name))))?.name;
}
