export type DecimalMark = '.' | ',';

/** Digits with any separators between them. */
export const DIGITS = String.raw`(?:\d+(?:[.,' _]\d+)*[.,]?|[.,]\d+)(?:[eE][+-]?\d+)?`;

/** Full-width digits, no-break spaces, and the dashes and apostrophes of word processors, in their plain forms. */
export const plainSpelling = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[’‘ʼ]/g, "'")
    .replace(/\s+/g, ' ')
    .trim();

/** In threes, or in twos before the last three as in India; always with the same separator. */
const GROUPED = /^[1-9](?:\d{0,2}([.,' _])(?:\d{3}\1)*|\d?,(?:\d\d,)+)\d{3}$/;

function readWith(digits: string, mark: DecimalMark): number | undefined {
  const [mantissa = '', exponent = '0'] = digits.split(/e/i);
  const [whole = '', fraction = '', ...more] = mantissa.split(mark);
  if (more.length > 0 || /\D/.test(fraction) || (/\D/.test(whole) && !GROUPED.test(whole))) return undefined;
  if (mantissa !== digits && /\D/.test(whole)) return undefined;
  const value = Number(`${whole.replace(/\D/g, '')}.${fraction}e${exponent}`);
  return Number.isFinite(value) ? value : undefined;
}

/** Every number that these digits can stand for: two for `1,234`, one for `4,5`, none for `1,23,4`. */
export function readingsOf(digits: string, mark?: DecimalMark): number[] {
  const all = [...new Set([readWith(digits, '.'), readWith(digits, ',')])].filter((value) => value !== undefined);
  const meant = mark && readWith(digits, mark);
  return all.length > 1 && meant !== undefined ? [meant] : all.sort((a, b) => b - a);
}

/** The decimal marks that these texts give away, as `4,5` and `1.234.567` do for the comma. */
export function marksShownBy(texts: readonly string[]): DecimalMark[] {
  const number = new RegExp(`^[-+(\\p{Sc} ]*(${DIGITS})[ %)\\p{Sc}\\p{L}]*$`, 'u');
  const all = texts.flatMap((text) => number.exec(plainSpelling(text))?.[1] ?? []);
  const needs = (mark: DecimalMark, other: DecimalMark) =>
    all.some((digits) => readWith(digits, mark) !== undefined && readWith(digits, other) === undefined);
  return [...(needs('.', ',') ? ['.' as const] : []), ...(needs(',', '.') ? [',' as const] : [])];
}

/** A spelling of a number that has one reading only. */
export function spelledOut(value: number): string {
  return readingsOf(String(Math.abs(value))).length > 1 ? `${value}0` : String(value);
}
