import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dayIn, readDay } from '../../engine/reported/dates.js';
import { spelledOut } from '../../engine/reported/numbers.js';
import { readValue } from '../../engine/reported/value.js';

/** The number, or the readings that a person would be offered. */
const read = (text, unit = '', more = {}) =>
  readValue({ name: 'kpi', unit, before: more.before }, { text, mark: more.mark }, async ({ readings }) =>
    readings.map(({ value }) => value),
  );

describe('a value with one reading', () => {
  test.each([
    ['4,5', 'days', 4.5],
    ['4.5 days', 'days', 4.5],
    ['1 day', 'working days', 1],
    ['4,5 d', 'days', 4.5],
    ['12 %', '%', 12],
    ['12\u00a0%', 'percent', 12],
    ['12%', 'ratio', 0.12],
    ['0,125', '', 0.125],
    ['1234,567', '', 1234.567],
    ['1,234.5', '', 1234.5],
    ['1.234,5', '', 1234.5],
    ['1\u202f234,5', '', 1234.5],
    ['1’234.50', '', 1234.5],
    ['1.234.567', '', 1234567],
    ['12,34,567', '', 1234567],
    ['$1,200.00', 'USD', 1200],
    ['-€ 3,50', 'euros', -3.5],
    ['(12)', '', -12],
    ['12-', '', -12],
    ['\u22123', '', -3],
    ['～４２', '', 42],
    ['1.2k', 'tickets', 1200],
    ['1,5E+03', '', 1500],
    ['.5', '', 0.5],
    ['30 tickets', 'tickets per week', 30],
    ['30 tickets/week', 'tickets per week', 30],
    ['90 min', 'hours', 1.5],
    ['1:30', 'hours', 1.5],
    ['1h 30min', 'minutes', 90],
    ['0:01:30', 's', 90],
  ])('%s in "%s" is %d', async (text, unit, value) => expect(await read(text, unit)).toBe(value));
});

describe('a value with several is a question', () => {
  test.each([
    ['1,234', '', [1234, 1.234]],
    ['1.234', '', [1234, 1.234]],
    ['2 days', 'hours', [48, 16]],
    ['2 weeks', 'days', [14, 10]],
    ['1:30', 'minutes', [1.5, 90]],
    ['12 %', 'errors', [12, 0.12]],
    ['4 Tage', 'days', [4]],
    ['5 €', 'USD', [5]],
    ['1.5M', '', [1.5]],
  ])('%s in "%s"', async (text, unit, readings) => expect(await read(text, unit)).toEqual(readings));

  test('a bare fraction, where the percentage was far larger', async () => {
    expect(await read('0.12', '%', { before: 15 })).toEqual([0.12, 12]);
    expect(await read('0.12%', '%', { before: 15 })).toBe(0.12);
    expect(await read('0.12', '%', { before: 0.2 })).toBe(0.12);
  });

  test('unless the decimal mark is known', async () => {
    expect(await read('1,234', '', { mark: ',' })).toBe(1.234);
    expect(await read('1,234', '', { mark: '.' })).toBe(1234);
  });
});

test.each([
  '',
  'n/a',
  '#DIV/0!',
  '4-5',
  '4 5',
  '1,23,4',
  '<5',
  '1e999',
  '3/4',
  '2026-01-05',
  '--4',
  'Infinity',
  '0x10',
])('"%s" is refused', (text) => expect(read(text)).rejects.toThrow(/is not a number/));

test('no locale is misread', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: -2e9, max: 2e9 }),
      fc.integer({ min: 0, max: 4 }),
      fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN', 'sv-SE'),
      async (digits, decimals, locale) => {
        const value = digits / 10 ** decimals;
        expect([await read(value.toLocaleString(locale, { maximumFractionDigits: 4 }))].flat()).toContain(value);
        expect(await read(spelledOut(value))).toBe(value);
      },
    ),
    { seed: 6, numRuns: 500 },
  ));

test('review dates', () => {
  expect(['2031-03-09', '9 March 2031', 'Mar 9, 2031', '09.03.2031'].map(readDay)).toEqual(Array(4).fill('2031-03-09'));
  expect(readDay('in 3 weeks')).toBe(dayIn(21));
  expect(['03/09/2031', '2031-02-30', 'soon'].map(readDay)).toEqual([undefined, undefined, undefined]);
});
