import { unitAt } from './units.js';

/** A number, or why what was printed is not one. */
export type Value =
  { number: number; unit?: string } | { fault: 'ambiguous' | 'not_finite' | 'no_number'; text: string };

/** One value that the output gives for a name. */
export interface KpiReading {
  name: string;
  value: Value;
  /** Where in the output; the last one wins. */
  offset: number;
  /** Found in the middle of a line or without its name, so it counts only if there is no clearer reading. */
  loose?: boolean;
  /** The printed values that it sums up. */
  parts?: number[];
  /** It stands for all of a harness's benchmarks together. */
  isOverall?: boolean;
}

const NUMBER = /^([+-]?)[$€£¥]?((?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?)/i;
/** Commas that can only group thousands: there are several, or a decimal point follows. */
const THOUSANDS = /(?<=^[+-]?[$€£¥]?)[1-9]\d{0,2}(?:(?:,\d{3}){2,}|,\d{3}(?=\.\d))(?!\d|,\d)/;
const NOT_FINITE = /^[+-]?(∞|(nan|inf|infinity|null|none|undefined)\b)/i;
/** What makes digits the start of something longer: 1,234, 1.2.3, 1'000, 1:30, 10-20, 0x1f, 1m 30s. */
const GOES_ON = /^([,.'’_:-]|[a-z]+| ?(d|h|m|min) )\d/i;
/** More than any number takes, and few enough to keep every search short. */
export const LONGEST_VALUE = 400;

/** Reads the number at the start of `text`. Quotes around it, and a unit behind, are fine. */
export function readValue(text: string): Value {
  const line = (text.slice(0, LONGEST_VALUE).split('\n', 1)[0] ?? '').trim();
  const bare = line
    .replace(/^["']/, '')
    .replace(/^\u2212/, '-')
    .replace(THOUSANDS, (digits) => digits.replaceAll(',', ''));
  const [whole, sign = '', digits = ''] = NUMBER.exec(bare) ?? [];
  if (whole === undefined) return { fault: NOT_FINITE.test(bare) ? 'not_finite' : 'no_number', text: line };
  const rest = bare.slice(whole.length);
  const grouped = /^\d{1,3}$/.test(digits) && /^[^\S\t]\d{3}(?!\d)/.test(rest);
  if (grouped || GOES_ON.test(rest)) return { fault: 'ambiguous', text: line };
  return withUnit(finite(Number(sign + digits)), rest);
}

/** Adds the unit, if the text after the number starts with one. */
export function withUnit(value: Value, behind: string): Value {
  const unit = unitAt(behind);
  return unit && 'number' in value ? { ...value, unit: value.unit ?? unit } : value;
}

export const finite = (number: number): Value =>
  Number.isFinite(number) ? { number: number + 0 } : { fault: 'not_finite', text: String(number) };
