import { KaizenError } from '../errors.js';
import { oneLine } from '../system/text.js';
import { type DecimalMark, DIGITS, plainSpelling, readingsOf, spelledOut } from './numbers.js';
import { factorsBetween, isPercent, secondsIn } from './units.js';

/** A KPI that a person gives a value for. */
export interface Wanted {
  name: string;
  unit: string;
  /** Its value so far. */
  before?: number;
}

export interface Written {
  text: string;
  /** The unit that its heading names. */
  unit?: string;
  mark?: DecimalMark;
  /** Its place in a file. */
  where?: string;
}

const QUANTITY = new RegExp(
  `^([+-]?) ?(\\p{Sc}|[A-Z]{3}|%)? ?([+-]?)(${DIGITS}) ?([\\p{L}\\p{Sc}%°/][^\\d?+]*)?$`,
  'u',
);
const HEDGE = /^(~|≈|=|'|about |around |approx\.? |ca\.? )\s*/i;

/** Rids a product of what floats add to it. */
const tidy = (value: number): number => Number(value.toPrecision(15)) + 0;

/** `1:30`, `1:30:00` and `1h 30min`, for a KPI that is a time. */
function durations(text: string, unit: string): number[] | undefined {
  const [own] = secondsIn(unit) ?? [];
  if (!own || own > 3600) return undefined;
  const [, first, second, third] = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(text) ?? [];
  const [, hours, minutes] = /^(\d+) ?h(?:ours?|rs?)? ?(\d+) ?(?:m|mins?|minutes?)?$/i.exec(text) ?? [];
  if (hours) return [(Number(hours) * 3600 + Number(minutes) * 60) / own];
  if (!first) return undefined;
  const small = Number(first) * 60 + Number(second);
  if (third || own === 3600) return [(small * 60 + Number(third ?? 0)) / own];
  return own === 60 ? [small / own, small] : [small / own];
}

/** A spreadsheet holds 12% as 0.12, and saves it so where the cell has lost its format. */
function mayBeShare(value: number, written: string, { unit, before = 0 }: Wanted): boolean {
  return !written && isPercent(unit) && value > 0 && value < 1 && before >= 5;
}

/** What a text may mean in the KPI's unit. `isSure` is false where even a single reading is a guess. */
function meanings(kpi: Wanted, { text, unit: heading = '', mark }: Written): { values: number[]; isSure: boolean } {
  const spelled = plainSpelling(text)
    .replace(HEDGE, '')
    .replace(/^\((.*)\)$|^([^-]*\d)-$/, '-$1$2');
  const asTime = durations(spelled, kpi.unit);
  if (asTime) return { values: asTime, isSure: true };
  const [, sign, prefix = '', innerSign, digits, suffix = ''] = QUANTITY.exec(spelled) ?? [];
  if (!digits || (sign && innerSign)) return { values: [], isSure: false };
  const unit = suffix.trim() || prefix || heading;
  const factors = factorsBetween(unit, kpi.unit);
  const values = readingsOf(digits, mark).flatMap((size) => {
    const value = (sign || innerSign) === '-' ? -size : size;
    if (mayBeShare(value, suffix || prefix, kpi)) return [value, tidy(value * 100)];
    return (factors.length > 0 ? factors : [1]).map((factor) => (factor === 1 ? value + 0 : tidy(value * factor)));
  });
  return { values: [...new Set(values)], isSure: factors.length > 0 };
}

/** A value as a person typed it, in the KPI's unit. Nothing is guessed: a text with several readings is a doubt. */
export async function readValue(kpi: Wanted, written: Written, settle: Settle): Promise<number> {
  const { values, isSure } = meanings(kpi, written);
  const [first] = values;
  const heading = written.unit ? ` under a heading in ${oneLine(written.unit, 40)}` : '';
  const said = `${written.where ? `${written.where}: ` : ''}${kpi.name} is "${oneLine(written.text, 60)}"${heading}`;
  if (first === undefined) {
    const fix = `Write one number${kpi.unit && `, in ${kpi.unit}`}, such as ${kpi.name}=4.5.`;
    throw new KaizenError('usage', `${said}, which is not a number`, fix);
  }
  if (values.length === 1 && isSure) return first;
  const readings = values.map((value) => ({ value, label: `${spelledOut(value)} ${kpi.unit}`.trim() }));
  const spellings = values.map((value) => `${kpi.name}=${spelledOut(value)}${isPercent(kpi.unit) ? '%' : ''}`);
  const inFile = written.where
    ? ' It may stand beside --file; --decimal point or --decimal comma settles a whole file.'
    : '';
  return settle({
    question: `${said}. Is that ${readings.map(({ label }) => label).join(' or ')}?`,
    readings,
    fix: `Write ${spellings.join(' or ')}${isSure ? '' : `, or the value${kpi.unit && ` in ${kpi.unit}`} as a bare number`}.${inFile}`,
  });
}

/** Something that a person wrote and that has several readings. */
interface Doubt<T> {
  question: string;
  readings: { label: string; value: T }[];
  /** How to say it so that no question is needed. */
  fix: string;
}

/** Puts a doubt to the person, or fails with its question where nobody can be asked. */
export type Settle = <T>(doubt: Doubt<T>) => Promise<T>;

export const askByError: Settle = async ({ question, readings, fix }) => {
  const unnamed = readings.filter(({ label }) => !question.includes(label)).map(({ label }) => label);
  throw new KaizenError('usage', [question, ...unnamed].join('\n'), fix);
};
