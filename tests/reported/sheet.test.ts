import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KaizenError } from '../../engine/errors.js';
import { readSheet } from '../../engine/reported/sheet.js';
import { readValue } from '../../engine/reported/value.js';

const KPIS = [
  { name: 'lead_time', unit: 'hours' },
  { name: 'rückläufer', unit: '%' },
];
const refuse = async ({ question }) => Promise.reject(new KaizenError('usage', question));

async function read(content, options = {}) {
  const { values, note } = await readSheet({ name: 'kpis.csv', bytes: Buffer.from(content), ...options }, KPIS, refuse);
  const numbers = await Promise.all(
    KPIS.map((kpi) => values.has(kpi.name) && readValue(kpi, values.get(kpi.name), refuse)),
  );
  return note ? [...numbers, note] : numbers;
}

const GERMAN = 'Datum;Lead Time;Rückläufer\r\n28.01.2026;6,0;15 %\r\n04.02.2026;4,5;12 %\r\n';

test.each([
  ['columns', 'lead_time,rückläufer\n4.5,12\n'],
  ['rows', 'lead_time,4.5\nrückläufer,12'],
  ['rows with a header, units and targets', 'KPI,Target,Value,Unit\nLead time,3,270,min\nRückläufer,5,12,%\n'],
  ['semicolons', GERMAN],
  ['a BOM', `\uFEFF${GERMAN}`],
  ['Windows-1252', Buffer.from(GERMAN, 'latin1')],
  ['UTF-16 with tabs', Buffer.from(`\uFEFF${GERMAN.replaceAll(';', '\t')}`, 'utf16le')],
  ['sep=', `sep=~\n${GERMAN.replaceAll(';', '~')}`],
  ['quoted decimal commas', 'lead_time,rückläufer\n"4,5","12,0%"\n'],
  [
    'a title, gaps and a total',
    'Weekly figures;;;\n;;;\n;Date;lead_time;rückläufer\n;2026-02-04;4,5;12\n;2026-01-28;6;15\n;;;\n;Average;5,25;13,5\n',
  ],
  ['rows yet to be filled', 'date,lead_time,rückläufer\n2026-01-28,6,15\n2026-02-04,4.5,12\n2026-02-11,,\n'],
  ['American dates', 'date,lead_time,rückläufer\n1/28/2026,6,15\n2/4/2026,4.5,12\n1/21/2026,7,16\n'],
  ['names of months', 'Month,lead_time,rückläufer\nJan 2027,4.5,12\nDec 2026,6,15\n'],
  ['serial dates', 'date,lead_time,rückläufer\n46050,6,15\n46057,4.5,12\n'],
  ['a column for each date', 'KPI,2026-02-04,2026-01-28\nlead_time,4.5,6\nrückläufer,12,15\n'],
  [
    'a row for each date and KPI',
    'date,kpi,value\n2026-01-28,lead_time,6\n2026-02-04,lead_time,4.5\n2026-01-28,rückläufer,15\n2026-02-04,rückläufer,12\n',
  ],
  ['counted weeks', 'week,lead_time,rückläufer\n1,6,15\n3,4.5,12\n'],
  ['counted weeks, the newest on top', 'when,lead_time,rückläufer\nKW 5,4.5,12\nKW 4,6,15\n'],
  ['a column for each week', 'KPI,Week 1,Week 2\nlead_time,6,4.5\nrückläufer,15,12\n'],
  ['months without a year', 'Month,lead_time,rückläufer\nMarch,n/a,n/a\nApril,4.5,12\n'],
  ['a row of units', 'date,lead_time,rückläufer\n,(min),%\n2026-02-04,270,12\n'],
  ['a unit in the heading', 'Lead time (min),Rückläufer [%]\n270,12\n'],
])('%s', async (_, content) => expect(await read(content)).toEqual([4.5, 12]));

describe('only measured values judge a change', () => {
  const days = { from: '2026-12-10', to: '2026-12-24' };
  const rows = (...lines) => ['date,lead_time,rückläufer,note', ...lines].join('\n');
  const REAL = '2026-12-20,9,60,';

  test.each([
    rows('2026-12-24,9,60,worse', '2027-06-30,2,99,Target'),
    rows(REAL, '2026-12-25,2,99,'),
    rows(REAL, '2026-12-22,2,99,Target for Q4 2026'),
    rows(REAL, '2026-12-20,2,99,Soll'),
    rows(REAL, 'Year-end goal,2,99,', 'YTD average,2,99,', ',2,99,Total'),
    rows('2026-12-12,2,99,', `${REAL}missed the target`),
    rows('2026-12-12,2,99,', `${REAL}average`),
    rows('2026-12-12,2,99,', `${REAL}Budget decreased`),
    rows('12/20/2026,9,60,', '01/02/2027,2,99,'),
    rows('Nov 2026,2,99,', 'Dec 2026,9,60,', 'Jan 2027,2,99,'),
    'week of,lead_time,rückläufer\n2026-12-07,9,60',
    'year,lead_time,rückläufer\n2026,9,60\n2027,2,99',
    'KPI,2026-12-20,2027-06-30,Forecast\nlead_time,9,2,2\nrückläufer,60,99,99',
    'date,kpi,value,type\n2026-12-20,lead_time,9,actual\n2026-12-20,rückläufer,99,plan\n2026-12-20,rückläufer,60,actual',
  ])('%j', async (content) => expect((await read(content, { days })).slice(0, 2)).toEqual([9, 60]));

  test.each([
    [rows('2026-12-09,2,99,', '2027-06-30,1,1,'), /line 2 \(2026-12-09\) is dated before the change of 2026-12-10/],
    [rows('2027-06-30,2,99,'), /is dated in the future/],
    ['lead_time,rückläufer,note\n2,99,Target', /is a target or a plan/],
  ])('%j is a question, which a pick answers', async (content, question) => {
    await expect(read(content, { days })).rejects.toThrow(question);
    expect((await read(content, { days, pick: '2' })).slice(0, 2)).toEqual([2, 99]);
  });
});

test('the note comes along', async () => {
  expect(await read('lead_time,rückläufer,Notes\n4.5,12,"Busy, and\ntwo were ill"\n')).toEqual([
    4.5,
    12,
    'Busy, and\ntwo were ill',
  ]);
});

test('an older value never stands in for a missing one', async () => {
  expect(await read('date,lead_time,rückläufer\n2026-01-28,6,15\n2026-02-04,4.5,\n')).toEqual([4.5, false]);
});

test("a file's other numbers show its decimal mark", async () => {
  expect(await read('lead_time;rückläufer\n1.234;12,5\n')).toEqual([1234, 12.5]);
  expect(await read('lead_time,rückläufer\n"1,234",12.5\n')).toEqual([1234, 12.5]);
  await expect(read('lead_time;rückläufer\n1.234;12\n')).rejects.toThrow(
    'kpis.csv, line 2: lead_time is "1.234". Is that 1234 hours or 1.2340 hours?',
  );
  expect(await read('lead_time;rückläufer\n1.234;12\n', { mark: '.' })).toEqual([1.234, 12]);
});

test.each([
  ['weeks around a new year', 'week,lead_time,rückläufer\nKW 1,4.5,12\nKW 52,6,15\n', 'kw1'],
  ['numbers that count no time', 'team,lead_time,rückläufer\nTeam 1,4.5,12\nTeam 2,6,15\n', 'team 1'],
  ['dates that read both ways', 'date,lead_time,rückläufer\n01/02/2026,4.5,12\n02/01/2026,6,15\n', '2'],
  ['one date twice', 'date,lead_time,rückläufer\n2026-02-04,4.5,12\n2026-02-04,6,15\n', 'line 2'],
  ['a row that lacks its date', 'date,lead_time,rückläufer\n2026-02-04,6,15\n,4.5,12\n', '3'],
])('%s: a question, which a pick answers', async (_, content, pick) => {
  await expect(read(content)).rejects.toThrow(/does not say which values are the newest/);
  expect(await read(content, { pick })).toEqual([4.5, 12]);
});

test.each([
  ['', /it is empty/],
  ['speed,errors\n1,2\n', /no value for lead_time, rückläufer; it begins "speed,errors"/],
  ['PK\x03\x04\0\0', /not a CSV file/],
  ['lead_time,rückläufer\n4,5,12\n', /line 2: it has more cells than the header/],
  ['kpi,value\nlead_time,4,5\n', /more cells than the header/],
  ['lead_time,Lead time\n4,5\n', /two columns/],
  ['lead_time,rückläufer\n"4,12\n', /not valid CSV/],
  ['lead_time,rückläufer\n#REF!,12\n', /line 2: lead_time is "#REF!", which is not a number/],
  ['KPI,2026-01-28,2026-02-04\nlead_time,6,n/a\n', /"n\/a", which is not a number/],
])('%j is refused', (content, message) => expect(read(content)).rejects.toThrow(message));

test('the newest row wins in any order and layout', () =>
  fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(fc.integer({ min: 1, max: 900 }), { minLength: 1, maxLength: 6 }),
      fc.constantFrom(',', ';', '\t'),
      fc.boolean(),
      async (days, delimiter, isTurned) => {
        const date = (day) => new Date(Date.UTC(2026, 0, day)).toISOString().slice(0, 10);
        const table = [['when', 'lead_time', 'rückläufer'], ...days.map((day) => [date(day), `"${day},5"`, day])];
        const rows = isTurned ? table[0].map((_, column) => table.map((row) => row[column])) : table;
        expect(await read(rows.map((row) => row.join(delimiter)).join('\n'))).toEqual([
          Math.max(...days) + 0.5,
          Math.max(...days),
        ]);
      },
    ),
    { seed: 6, numRuns: 150 },
  ));
