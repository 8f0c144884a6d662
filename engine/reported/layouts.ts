import { namesPlan, namesSum } from './aside.js';
import { monthOf, timeOf } from './dates.js';
import { loosely } from './units.js';
import type { Wanted, Written } from './value.js';

export interface Row {
  line: number;
  cells: string[];
}

/** The values of one occasion. */
export interface Entry {
  /** Its date, or whatever else names it. */
  label: string;
  /** The heading above its label. */
  heading?: string;
  /** `line 3` or `column 3`. */
  place: string;
  values: Map<string, Written>;
  note?: string;
  /** Set where its own cells say that it was not measured. */
  kind?: 'plan' | 'sum';
  /** Why its cells cannot be trusted. */
  fault?: string;
}

const HEADINGS = {
  date: /^(date|day|week|month|period|when|time(stamp)?|datum|fecha|weekof|weekending)$/,
  note: /^(notes?|comments?|remarks?|observations?|notiz|bemerkung|kommentar)$/,
  value: /^(values?|actual|result|current|now|wert|valeur|valor)$/,
  unit: /^(units?|einheit|unite|unidad)$/,
  other: /^(target|goal|baseline|description|owner|direction)$/,
};

const columnOf = (header: Row | undefined, kind: keyof typeof HEADINGS): number =>
  header?.cells.findIndex((cell) => HEADINGS[kind].test(loosely(cell))) ?? -1;

const isDate = (text: string): boolean => (timeOf(text, 'day first') ?? timeOf(text, 'month first')) !== undefined;

const isQuantity = (text: string): boolean => /^\P{L}*\d/u.test(text) && !isDate(text.replace(/^\d+$/, ''));

/** The KPI that a heading or a typed name stands for, and the unit in it, as in `Lead time (days)`. */
export function kpiNamed(text: string, kpis: readonly Wanted[]): { name: string; unit?: string } | undefined {
  const [, head = '', unit] = /^(.+?)\s*(?:[([]|\bin\s)\s*([^)\]]+)[)\]]?$/.exec(text.slice(0, 200)) ?? [];
  const isWhole = ({ name, unit: own }: Wanted) => [name, name + own].map(loosely).includes(loosely(text));
  const whole = kpis.find(({ name }) => name === text) ?? (loosely(text) ? kpis.find(isWhole) : undefined);
  const kpi = whole ?? kpis.find(({ name }) => head && loosely(name) === loosely(head));
  return kpi && { name: kpi.name, unit: whole ? undefined : unit };
}

/** Beside a date, `average` is a note on that day. */
function kindOf(label: string, others: readonly string[]): Entry['kind'] {
  if ([label, ...others].some(namesPlan)) return 'plan';
  return (label ? [label] : others).some(namesSum) ? 'sum' : undefined;
}

function overflow({ cells }: Row, header: Row | undefined): string | undefined {
  const isLonger = header && cells.slice(header.cells.length).some(Boolean);
  return isLonger ? 'it has more cells than the header; a value with a comma in it needs quotes' : undefined;
}

/** A column for each KPI, and a row for each occasion. */
function fromColumns(header: Row, rows: readonly Row[], kpis: readonly Wanted[]): Entry[] {
  const named = header.cells.map((cell) => kpiNamed(cell, kpis));
  const twice = named.find((kpi, index) => kpi && named.findIndex((other) => other?.name === kpi.name) < index);
  const free = [...header.cells.keys()].filter((index) => !named[index]);
  const dated = free.filter((index) => rows.some(({ cells }) => isDate(cells[index] ?? '')));
  const [headed, noted] = [columnOf(header, 'date'), columnOf(header, 'note')];
  // A bare count, such as 45000 orders, is a date only under a heading that says so.
  const written = dated.find((index) =>
    rows.some(({ cells }) => /\D/.test(cells[index] ?? '') && isDate(cells[index] ?? '')),
  );
  const labels = dated.includes(headed)
    ? headed
    : (written ?? (free.includes(headed) ? headed : free.find((index) => index !== noted)));
  // A row without any digit, between the header and the values, gives their units.
  const units =
    rows.length > 1 && !/\d/.test(rows[0]?.cells.join() ?? '') && !monthOf(rows[0]?.cells[labels ?? -1] ?? '')
      ? rows[0]
      : undefined;
  const unitAt = (index: number) => units?.cells[index]?.replace(/^[([]|[)\]]$/g, '').replace(/^-$/, '');
  return rows
    .filter((row) => row !== units && row.cells.join() !== header.cells.join())
    .map((row) => ({
      label: row.cells[labels ?? -1] ?? '',
      heading: header.cells[labels ?? -1],
      place: `line ${row.line}`,
      values: new Map(
        named.flatMap((kpi, index) => {
          const text = row.cells[index];
          return kpi && text
            ? [[kpi.name, { text, unit: kpi.unit ?? unitAt(index), where: `line ${row.line}` }] as const]
            : [];
        }),
      ),
      note: row.cells[noted],
      kind: kindOf(
        row.cells[labels ?? -1] ?? '',
        free.map((index) => row.cells[index] ?? ''),
      ),
      fault: twice ? `${twice.name} has two columns; remove one` : overflow(row, header),
    }));
}

/** The values in one KPI's row, each as an entry of its own. */
function entriesInRow(header: Row | undefined, row: Row, at: number, kpi: { name: string; unit?: string }): Entry[] {
  const { cells, line } = row;
  const under = (kind: keyof typeof HEADINGS) =>
    columnOf(header, kind) === at ? undefined : cells[columnOf(header, kind)];
  const isAside = (index: number) =>
    Object.values(HEADINGS).some((each) => each.test(loosely(header?.cells[index] ?? '')));
  const value = columnOf(header, 'value');
  const holdsValue = (index: number) =>
    value >= 0
      ? index === value
      : index > at && !isAside(index) && (/\d/.test(cells[index] ?? '') || isDate(header?.cells[index] ?? ''));
  return cells.flatMap((text, index) => {
    if (!text || !holdsValue(index)) return [];
    const heading = index === value ? '' : (header?.cells[index] ?? '');
    const label = under('date') ?? heading;
    return {
      label,
      heading: under('date') && header?.cells[columnOf(header, 'date')],
      kind: kindOf(label, [
        heading,
        ...cells.filter((_, other) => ![at, columnOf(header, 'unit')].includes(other) && !holdsValue(other)),
      ]),
      place: index === value || under('date') ? `line ${line}` : `column ${index + 1}`,
      values: new Map([[kpi.name, { text, unit: under('unit') || kpi.unit, where: `line ${line}` }]]),
      note: under('note'),
      fault: overflow(row, header),
    };
  });
}

/** A row for each KPI, with a column for each occasion, or one of values and perhaps one of dates. */
function fromRows(header: Row | undefined, rows: readonly Row[], at: number, kpis: readonly Wanted[]): Entry[] {
  const parts = rows.flatMap((row) => {
    const kpi = kpiNamed(row.cells[at] ?? '', kpis);
    return kpi ? entriesInRow(header, row, at, kpi) : [];
  });
  const open = new Map<string, Entry>();
  return parts.flatMap((part) => {
    const occasion = `${part.kind} ${part.place.startsWith('column') ? part.place : part.label}`;
    const entry = open.get(occasion);
    if (!entry || [...part.values.keys()].some((name) => entry.values.has(name))) {
      open.set(occasion, part);
      return part;
    }
    entry.values = new Map([...entry.values, ...part.values]);
    entry.note = [...new Set([entry.note, part.note])].filter(Boolean).join('; ');
    entry.fault ??= part.fault;
    return [];
  });
}

/** Finds the KPIs in a sheet, whichever way round it is, and below whatever title it has. */
export function entriesOf(rows: readonly Row[], kpis: readonly Wanted[]): Entry[] {
  const namesIn = ({ cells }: Row) => cells.filter((cell) => kpiNamed(cell, kpis)).length;
  const isAlone = (row: Row) => row.cells.filter(Boolean).length === 1;
  // A title may be the KPI's name too.
  const first = rows.find((row) => !isAlone(row) && namesIn(row)) ?? rows.findLast(namesIn);
  if (!first) return [];
  const start = rows.indexOf(first);
  const at = first.cells.findIndex((cell) => kpiNamed(cell, kpis));
  const above = rows.slice(0, start).findLast((row) => !isAlone(row) && !row.cells.some(isQuantity));
  const hasValues = first.cells.slice(at + 1).some(isQuantity);
  const isRowWise =
    namesIn(first) === 1 &&
    (hasValues || columnOf(above, 'value') >= 0 || Boolean(kpiNamed(rows[start + 1]?.cells[at] ?? '', kpis)));
  const entries = isRowWise
    ? fromRows(above, rows.slice(start), at, kpis)
    : fromColumns(first, rows.slice(start + 1), kpis);
  return entries.filter(({ values }) => values.size > 0);
}
