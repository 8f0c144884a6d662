import { parse } from 'csv-parse/sync';
import { KaizenError, messageOf } from '../errors.js';
import { decodeText, isBinary, oneLine } from '../system/text.js';
import { entriesOf, type Row } from './layouts.js';
import { type Choice, type Chosen, choose } from './newest.js';
import { type DecimalMark, marksShownBy } from './numbers.js';
import type { Settle, Wanted, Written } from './value.js';

export const MAX_SHEET_BYTES = 10 * 1024 * 1024;
const SHORT_CHARS = 500_000;
const DELIMITERS = ['\t', ';', ',', '|'];

export interface Sheet extends Choice {
  bytes: Buffer;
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
  // A delimiter that the file lacks gives one column, as a short list of values such as `4,5` needs.
  const likely = DELIMITERS.filter((each) => text.includes(each) || text.length < SHORT_CHARS);
  const readings = (declared ? [declared] : likely).flatMap((delimiter) => {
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

/** The newest values in a spreadsheet's CSV, still as text. */
export async function readSheet(sheet: Sheet, kpis: readonly Wanted[], settle: Settle): Promise<Chosen> {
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
