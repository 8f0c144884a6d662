import { plainSpelling } from './numbers.js';

/** How long a change is given to work, unless its proposal says otherwise. */
export const REVIEW_DAYS = 14;
export const DAY_MS = 86_400_000;
/** The beginnings of the months' names in English, German, French and Spanish. */
const MONTHS = 'jan|ene f[eé][bv] m[aä]r|mrz a[pvb]r ma[yi] jun|juin jul|juil a[uo][gûu]|ago sep o[ck]t nov d[eéi][cz]'
  .split(' ')
  .map((names) => new RegExp(`^(${names})`));

const PERIOD = /^(wk?|[ck]w|week|woche|semaine|semana|day|month|monat|q|quarter|year|sprint|period|iteration)$/i;

/** `01/02/2027` has two readings, so a file's dates are read both ways. */
export type DateOrder = 'day first' | 'month first';

/** The local day, `days` from now, as YYYY-MM-DD. */
export function dayIn(days: number, from = new Date()): string {
  return new Date(Date.UTC(from.getFullYear(), from.getMonth(), from.getDate() + days)).toISOString().slice(0, 10);
}

function timeAt(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year < 100 ? year + 2000 : year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** From 1 to 12, or 0 for a word that begins like no month's name. */
export const monthOf = (word: string): number => MONTHS.findIndex((names) => names.test(word.toLowerCase())) + 1;

/** The number of a period that has no year, such as `Week 12`, `KW 5`, `March`, or `3` under the heading `Sprint`. */
export function periodOf(label: string, heading = ''): number | undefined {
  const [, word, count] = /^(\p{L}*)[ .#]*(\d{1,4})$/u.exec(label) ?? [];
  const named = word || heading.replace(/\P{L}.*/su, '');
  if (count) return PERIOD.test(named) ? Number(count) : undefined;
  return (/^(month|monat|mois|mes)$/i.test(heading) && monthOf(label)) || undefined;
}

function withMonthName(text: string): number | undefined {
  const words = text.match(/\p{L}{3,}/gu) ?? [];
  const month = words.map(monthOf).findLast(Boolean);
  const numbers = (text.match(/\d+/g) ?? []).map(Number);
  const year = numbers.find((number) => number > 1900) ?? numbers[1];
  if (!month || year === undefined || numbers.length > 2) return undefined;
  return timeAt(year, month, numbers.toSpliced(numbers.lastIndexOf(year), 1)[0] ?? 1);
}

function dayOf(text: string, order: DateOrder): number | undefined {
  const numbers = (pattern: RegExp) =>
    pattern
      .exec(text)
      ?.slice(1)
      .map((digits = '1') => Number(digits));
  const [year, month = 1, day = 1] =
    numbers(/^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?$/) ?? numbers(/^(20\d\d)(\d\d)(\d\d)$/) ?? [];
  if (year) return timeAt(year, month, day);
  const [first, second = 1, last = 0] = numbers(/^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)$/) ?? [];
  // Nobody who writes dates with points puts the month first.
  if (first)
    return order === 'day first' || text.includes('.') ? timeAt(last, second, first) : timeAt(last, first, second);
  const [weekYear, week = 1] = numbers(/^(\d{4})-?w(\d\d?)$/) ?? [];
  if (weekYear) return Date.UTC(weekYear, 0, week * 7 - 3);
  // A spreadsheet's own count of days, for the years from 2009 to 2064.
  if (/^[45]\d{4}$/.test(text)) return Date.UTC(1899, 11, 30) + Number(text) * DAY_MS;
  return withMonthName(text);
}

/** When a row's label says that it is from, in milliseconds. */
export function timeOf(label: string, order: DateOrder): number | undefined {
  const text = plainSpelling(label).toLowerCase();
  const [clock = '', hours, minutes, seconds, half] =
    /(?:,? |t)(\d\d?):(\d\d)(?::(\d\d)[.\d]*)? ?([ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$/.exec(text) ?? [];
  const day = dayOf(text.slice(0, text.length - clock.length), order);
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours ?? 0);
  return day === undefined ? undefined : day + ((hour * 60 + Number(minutes ?? 0)) * 60 + Number(seconds ?? 0)) * 1000;
}

/** A day from `2027-01-15`, `15 Jan 2027`, `10 days` or `3 weeks`, as YYYY-MM-DD; nothing where that is in doubt. */
export function readDay(text: string): string | undefined {
  const [, count, unit] = /^(?:in )?(\d{1,3}) ?(d|w)(?:ays?|eeks?)?$/i.exec(text.trim()) ?? [];
  if (count) return dayIn(Number(count) * (unit?.toLowerCase() === 'w' ? 7 : 1));
  const [time, other] = [...new Set([timeOf(text, 'day first'), timeOf(text, 'month first')])].filter(Boolean);
  return time && !other ? new Date(time).toISOString().slice(0, 10) : undefined;
}
