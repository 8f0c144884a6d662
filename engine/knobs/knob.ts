// Reading and setting one knob in its file's text.

import { KaizenError } from '../errors.js';
import { quoted } from '../profile/diagnostics.js';
import type { Knob, KnobValue } from '../profile/knobs.js';
import { readNumber } from '../profile/values.js';
import { nearest, oneLine } from '../system/text.js';
import { formatOf, type Slot, Unreadable } from './formats.js';

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;

const fault = (knob: Knob, problem: string, fix: string) =>
  new KaizenError('profile', `the knob ${knob.name} ${problem}; ${fix}`);

export const placeIn = ({ file }: Knob, text: string, offset: number): string => `${file}:${lineAt(text, offset)}`;

function slotsOfKey(knob: Knob, key: string, text: string): Slot[] {
  const format = formatOf(knob.file);
  try {
    const entries = format.entries(text);
    const found = entries.filter((each) =>
      [key, key.replace(/\[(\d+)\]/g, '.$1').replace(/^\./, '')].includes(each.key),
    );
    if (found.length > 0) return found;
    const keys = entries.flatMap((each) => (each.value === undefined ? [] : each.key)).slice(0, 2000);
    const meant = keys.find((each) => each.endsWith(`.${key}`)) ?? nearest(key, keys);
    const fix = meant ? `did you mean "${meant}"?` : 'add it there, or give the knob a pattern in a profile';
    throw fault(knob, `is not found: ${knob.file} has no key ${quoted(key)}`, fix);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const problem = `cannot be read: ${placeIn(knob, text, error.offset)} is not valid ${format.name}`;
    throw fault(knob, `${problem} (${oneLine(error.message, 120)})`, 'mend the file, or give the knob a pattern');
  }
}

function slotsOfPattern(knob: Knob, pattern: string, text: string): Slot[] {
  const slots = [...text.matchAll(new RegExp(pattern, 'dgm'))].flatMap(({ 1: captured, indices }) => {
    const [start] = indices?.[1] ?? [];
    // `[^\n]*` takes the first half of a Windows line end too.
    const value = captured?.replace(/\r$/, '') ?? '';
    return start === undefined ? [] : { start, end: start + value.length, value };
  });
  if (slots.length > 0) return slots;
  throw fault(knob, `is not found: nothing in ${knob.file} matches ${quoted(pattern)}`, 'mend the pattern');
}

/** The one place where a knob is written. */
export function slotOf(knob: Knob, text: string): Required<Slot> {
  const { place } = knob;
  const slots = 'key' in place ? slotsOfKey(knob, place.key, text) : slotsOfPattern(knob, place.pattern, text);
  const places = slots.slice(0, 3).map(({ start }) => placeIn(knob, text, start));
  if (slots.length > 1) {
    const problem = `is found ${slots.length === 2 ? 'twice' : `${slots.length} times`}, at ${places.join(' and ')}`;
    throw fault(knob, problem, 'give it a pattern that matches only one of them');
  }
  const [{ start = 0, end = 0, value = undefined } = {}] = slots;
  if (value !== undefined) return { start, end, value };
  throw fault(knob, `is not a single value at ${places[0]}`, 'write a number or a word there, or use a pattern');
}

const numberIn = (text: string): number | undefined => readNumber(text.replace(/(?<=\d)_(?=\d)/g, ''));

const isLiteral = (text: string): boolean => /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?)$/i.test(text);

const quoteAt = (text: string, { start }: Slot): string | undefined => /^["']/.exec(text.charAt(start))?.[0];

export function readKnob(knob: Knob, text: string): KnobValue {
  const { start, value } = slotOf(knob, text);
  const number = numberIn(value);
  if (Array.isArray(knob.values)) {
    const isSame = (choice: string) =>
      number === undefined ? isLiteral(choice) && choice.toLowerCase() === value : numberIn(choice) === number;
    return knob.values.includes(value) ? value : (knob.values.find(isSame) ?? value);
  }
  if (number !== undefined) return number;
  const problem = `has a range, but ${placeIn(knob, text, start)} holds ${quoted(value)}`;
  throw fault(knob, problem, 'write a number there, or give the knob choices');
}

/** Whether the file has a number, `true` or `false` in quotes there. */
function holdsQuotedLiteral(knob: Knob, text: string): boolean {
  const slot = slotOf(knob, text);
  return isLiteral(slot.value) && quoteAt(text, slot) !== undefined;
}

/** A fraction always has a point and never an exponent: typed readers refuse `1` for a float, and PyYAML misreads `1e-5`. */
export function spelled({ values }: Knob, value: KnobValue): string {
  if (typeof value === 'string') return value;
  const digits = value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 16 });
  return Array.isArray(values) || values.whole || digits.includes('.') ? digits : `${digits}.0`;
}

/** The text with the knob at this value, in the kind of quotes that it had. */
export function withKnob(knob: Knob, text: string, value: KnobValue): string {
  const slot = slotOf(knob, text);
  const [word, quote] = [spelled(knob, value), quoteAt(text, slot)];
  const needsQuotes = () =>
    isLiteral(word) ? knob.quoted : quote !== undefined || !formatOf(knob.file).mayBeBare(word);
  const inQuotes = quote === "'" && !word.includes("'") ? `'${word}'` : JSON.stringify(word);
  return text.slice(0, slot.start) + ('key' in knob.place && needsQuotes() ? inQuotes : word) + text.slice(slot.end);
}

export function isAllowed({ values }: Knob, value: KnobValue): boolean {
  if (Array.isArray(values)) return values.includes(String(value));
  return Number(value) >= values.min && Number(value) <= values.max && (!values.whole || Number.isInteger(value));
}

/** What it may be set to, in words. */
export function valuesInWords({ values }: Knob): string {
  if (Array.isArray(values)) return `one of ${values.map((choice) => choice || '""').join(', ')}`;
  return `a ${values.whole ? 'whole ' : ''}number from ${values.min} to ${values.max}`;
}

/** The knob as a run starts with it. Each value that it may take must be found again once it is written. */
export function startKnob(knob: Knob, text: string): Knob {
  const started = { ...knob, start: readKnob(knob, text), quoted: knob.quoted ?? holdsQuotedLiteral(knob, text) };
  const survives = (value: KnobValue) => {
    try {
      return readKnob(started, withKnob(started, text, value)) === value;
    } catch {
      return false;
    }
  };
  const { values } = knob;
  const lost = (Array.isArray(values) ? values : [values.min, values.max]).find((value) => !survives(value));
  if (lost === undefined) return started;
  const problem = `would not be found again at ${placeIn(knob, text, slotOf(knob, text).start)} once it is ${quoted(spelled(knob, lost))}`;
  throw fault(knob, problem, 'give it a pattern that captures every value');
}
