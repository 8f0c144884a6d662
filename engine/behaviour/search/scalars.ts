// Variations of strings and numbers.

import type { Random } from '../random.js';
import type { Literals } from './literals.js';

/** The literals of the changed lines, of those around them, of related lines elsewhere, and of the nearest files. */
export type Dictionary = readonly Literals[];

const CHARACTERS = [...' \n\t\r_-.,:;/\\\'"`=+*?!#$%&@|^~<>()[]{}019azAZ', 'é', 'ß', '😀', '\r\n', '\u00a0', '  '];
const WHOLE = [0, 1, -1, 2, 3, -2, -7, 10, 100];
const FRACTIONS = [0.5, -0.5, 1.5, -2.5, 0.1, Number.NaN];
/** Invented numbers stay below this, as any of them may be the length of a loop. */
const LARGEST = 5000;

export function edgeStrings(text: string, [near]: Dictionary): string[] {
  const around = (part: string) => [part, part + text, text + part];
  const cased = [text.toUpperCase(), text.toLowerCase()];
  return ['', text.slice(0, 1), ...cased, text + text, ...[' ', ...(near?.strings.slice(0, 12) ?? [])].flatMap(around)];
}

export function edgeNumbers(number: number, takesFractions: boolean, [near]: Dictionary): number[] {
  const named = (near?.numbers.slice(0, 8) ?? []).flatMap((each) => [each, each + 1, each - 1]);
  const all = [...WHOLE, -number, number + 1, number - 1, ...named, ...FRACTIONS];
  return takesFractions ? all : all.filter(Number.isSafeInteger);
}

export function variedNumber(number: number, takesFractions: boolean, dictionary: Dictionary, random: Random): number {
  const named = () => random.pickFrom(WHOLE, ...dictionary.map(({ numbers }) => numbers));
  const ways = [
    () => named() + random.below(3) - 1,
    () => -named(),
    () => named() * random.below(5),
    () => number + random.below(9) - 4,
    () => -number,
    () => number * 2,
    () => number / 2,
    () => random.below(24) - 4,
    () => random.below(random.pick([130, LARGEST])),
    ...(takesFractions ? [() => random.pick(FRACTIONS), () => (random.below(4000) - 1000) / 100] : []),
  ];
  const varied = random.pick(ways)();
  return takesFractions ? varied : Number.isSafeInteger(Math.trunc(varied)) ? Math.trunc(varied) : 0;
}

const tokensOf = (text: string): string[] => text.match(/\p{L}+|\d+|\s+|./gsu) ?? [];

/** `others` are strings from the recording. */
export function variedString(text: string, others: readonly string[], dictionary: Dictionary, random: Random): string {
  const parts = random.chance(0.7) ? tokensOf(text) : [...text];
  const stretch = (length: number) => {
    const start = random.below(length + 1);
    return [start, Math.min(length, start + 1 + random.below(random.pick([1, 1, 3, 8])))] as const;
  };
  const [start, end] = stretch(parts.length);
  const [head, middle, tail] = [parts.slice(0, start), parts.slice(start, end), parts.slice(end)].map((it) =>
    it.join(''),
  ) as [string, string, string];
  const borrowed = () => {
    const tokens = tokensOf(random.pickFrom(others, others.length > 0 ? [] : [text]));
    return tokens.slice(...stretch(tokens.length)).join('');
  };
  const named = () => random.pickFrom(CHARACTERS, ...dictionary.map(({ strings }) => strings));
  const piece = () => (random.chance(0.7) ? named() : borrowed());
  const number = (digits: string) => String(variedNumber(Number(digits), false, dictionary, random));
  const ways = [
    () => head + piece() + middle + tail,
    () => head + piece() + middle + tail,
    () => head + piece() + tail,
    () => head + piece() + tail,
    () => head + piece() + middle + piece() + tail,
    () => head + tail,
    () => head + middle + middle + tail,
    () => head + (middle === middle.toLowerCase() ? middle.toUpperCase() : middle.toLowerCase()) + tail,
    () => head + (middle + tail).replace(/\d+/, number),
    () => piece() + text,
    () => text + piece(),
    () => random.pick([head, tail, middle, head + piece()]),
    () => piece() + random.pick(['', piece()]),
    () => text.replaceAll(middle || ' ', piece),
    () => text + random.pick(['', ' ', '\n']) + random.pickFrom(others, [text]),
    () => (text || piece()).repeat(LARGEST / (text.length + 1)).slice(0, lengthNear(dictionary, random)),
  ];
  return random.pick(ways)();
}

/** Code takes another path beyond some size, which it names. */
export function lengthNear(dictionary: Dictionary, random: Random): number {
  const sizes = dictionary.map(({ numbers }) => numbers.filter((it) => Number.isInteger(it) && it > 1 && it < LARGEST));
  return random.pickFrom([5, 12], ...sizes.slice(0, 2)) + random.below(3) - 1;
}
