import { parse } from 'csv-parse/sync';
import { KaizenError, messageOf } from '../errors.js';
import { decodeText, isBinary, oneLine } from '../system/text.js';
import { type DateOrder, periodOf, timeOf } from './dates.js';
import type { Settle } from './doubt.js';
import { type Entry, entriesOf, type Row } from './layouts.js';
import { type DecimalMark, marksShownBy } from './numbers.js';
import { loosely } from './units.js';
import type { Wanted, Written } from './value.js';

export const MAX_SHEET_BYTES = 10 * 1024 * 1024;
const MAX_CHOICES = 8;
const MAX_STEP = 2;
const DELIMITERS = ['\t', ';', ',', '|'];
const SUMMING_UP = /^((grand|sub)?totals?|sum(me)?|average|avg|mean|median|gesamt|target|goal)$/;

export interface Sheet {
  /** The file's name, for messages. */
  name: string;
  bytes: Buffer;
  /** The date, label or number of the row or column to take. Default: the newest. */
  pick?: string;
  mark?: DecimalMark;
}

function rowsOf(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  parse(text, {
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    on_record: (record: string[], { lines }) => {
      const cells = record.map((cell) => cell.trim().replace(/^="(.*)"$/, '$1'));
      if (cells.some(Boolean) && !cells[0]?.startsWith('# ')) rows.push({ line: lines, cells });
      return null;
    },
  });
  return rows;
}

/** The delimiter is the one that the file declares, or else the one under which the most KPIs turn up. */
function split({ name, bytes }: Sheet, kpis: readonly Wanted[]) {
  if (isBinary(bytes) || bytes.toString('latin1', 0, 4) === 'PK\x03\x04')
    throw new KaizenError('usage', `${name} is not a CSV file`, 'In your spreadsheet, choose "Save as" and then CSV.');
  const whole = decodeText(bytes).replace(/\r*\n|\r/g, '\n');
  const [declaration = '', declared] = /^"?sep=(.)"?[^\n]*/i.exec(whole) ?? [];
  const text = whole.slice(declaration.length);
  const failures: string[] = [];
  const readings = (declared ? [declared] : DELIMITERS).flatMap((delimiter) => {
    try {
      const rows = rowsOf(text, delimiter);
      const entries = entriesOf(rows, kpis);
      return { delimiter, entries, found: new Set(entries.flatMap(({ values }) => [...values.keys()])).size };
    } catch (error) {
      failures.push(messageOf(error));
      return [];
    }
  });
  const [best] = readings.sort((a, b) => b.found - a.found);
  if (best?.found) return best;
  if (failures[0])
    throw new KaizenError('usage', `${name} is not valid CSV: ${oneLine(failures[0], 200)}`, 'Save it again as CSV.');
  const names = kpis.map((kpi) => kpi.name).join(', ');
  const content = text.trim() ? `it begins "${oneLine(text.trim().split('\n', 1)[0] ?? '', 80)}"` : 'it is empty';
  throw new KaizenError(
    'usage',
    `${name} has no value for ${names}; ${content}`,
    `Head a column, or begin a row, with each of: ${names}.`,
  );
}

/** Periods without a year start again at 1, so only an unbroken count says which end is the newest. */
function lastCounted(entries: readonly Entry[]): Entry | undefined {
  const counts = entries.map(({ label, heading }) => periodOf(label, heading) ?? Number.NaN);
  const steps = counts.slice(1).map((count, index) => count - (counts[index] ?? 0));
  const goes = (sign: number) => steps.every((step) => step * sign >= 1 && step * sign <= MAX_STEP);
  return goes(1) ? entries.at(-1) : goes(-1) ? entries[0] : undefined;
}

/** The entries that may be the newest. All of them, where the labels are neither dates nor counted periods. */
function newest(entries: readonly Entry[]): readonly Entry[] {
  const orders: DateOrder[] = ['day first', 'month first'];
  const latest = orders.flatMap((order) => {
    const times = entries.map(({ label }) => timeOf(label, order) ?? Number.NaN);
    const last = times.reduce((a, b) => Math.max(a, b));
    return entries.filter((_, index) => times[index] === last);
  });
  if (latest.length > 0) return [...new Set(latest)];
  const counted = lastCounted(entries);
  return counted ? [counted] : entries;
}

async function choose(sheet: Sheet, all: readonly Entry[], settle: Settle): Promise<Entry> {
  const { name, pick } = sheet;
  const plain = all.filter(({ label }) => !SUMMING_UP.test(loosely(label)));
  const byLabel = all.filter(({ label }) => pick && loosely(label) === loosely(pick));
  const byPlace = all.filter(({ place }) => place === pick || place.split(' ')[1] === pick);
  const found = pick ? (byLabel.length > 0 ? byLabel : byPlace) : newest(plain.length > 0 ? plain : all);
  const textOf = ({ values }: Entry) => [...values].map(([kpi, { text }]) => `${kpi} ${text}`).join(', ');
  const distinct = [...new Map(found.map((entry) => [textOf(entry), entry])).values()];
  if (distinct.length === 1 && distinct[0]) return distinct[0];
  const readings = (distinct.length > 0 ? distinct : all).slice(-MAX_CHOICES).map((entry) => ({
    value: entry,
    label: oneLine(`${entry.place}${entry.label && ` (${entry.label})`}: ${textOf(entry)}`, 120),
  }));
  const problem = distinct.length > 0 ? 'does not say which values are the newest' : `has nothing at "${pick}"`;
  return settle({
    question: `${name} ${problem}. Which are meant?`,
    readings,
    fix: `Add --pick with a date or a place, such as --pick "${readings.at(-1)?.value.place}". Dates written as YYYY-MM-DD need none.`,
  });
}

/** The newest values in a spreadsheet's CSV, still as text. */
export async function readSheet(sheet: Sheet, kpis: readonly Wanted[], settle: Settle): Promise<Entry> {
  const { delimiter, entries } = split(sheet, kpis);
  const entry = await choose(sheet, entries, settle);
  if (entry.fault)
    throw new KaizenError(
      'usage',
      `${sheet.name}, ${entry.place}: ${entry.fault}`,
      'Mend the file, or type the values.',
    );
  const shown = marksShownBy(entries.flatMap(({ values }) => [...values.values()].map(({ text }) => text)));
  // Commas part the cells where they do not part the decimals, unless the file shows otherwise.
  const usual = (text: string) => (delimiter === ',' && shown.length === 0 && !text.includes(',') ? '.' : undefined);
  const placed = (written: Written): Written => ({
    ...written,
    mark: sheet.mark ?? (shown.length === 1 ? shown[0] : usual(written.text)),
    where: `${sheet.name}, ${written.where}`,
  });
  return { ...entry, values: new Map([...entry.values].map(([name, written]) => [name, placed(written)])) };
}
