import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { onlySetsKnobs, readSetting, startKnobs, writeSetting } from '../../engine/knobs/setting.js';
import { knobsFromFlags } from '../../engine/profile/knobs.js';
import { parse, profileText } from '../profile/samples.js';

const flagged = (...flags: string[]) => knobsFromFlags(flags, String);
const written = (knob: object) => parse(profileText({ knobs: JSON.stringify([knob]) })).profile.knobs;

function set(knobs, content: string | Buffer, value) {
  const read = () => Buffer.from(content);
  const [knob] = startKnobs(knobs, read);
  if (knob instanceof Error) throw knob;
  return writeSetting([knob], read, { [knob.name]: value })[0].bytes;
}

describe('only the value changes', () => {
  // Each file has the old value as «old», and should get what stands behind the bar.
  test.each([
    ['c.json:worker.batch=1..99', 64, '{\n\t// why\n\t"batch": 1, "worker" : {"batch":«8|64» /* x */,},\n}'],
    ['c.json:editor.tabSize=1..9', 4, '{"editor.tabSize": «2|4»}'],
    ['c.json:jobs[1].size=1..9', 4, '{"jobs": [{"size": 2}, {"size": «"2"|"4"»}]}'],
    ['c.json:cache=true,false', 'false', '{"cache": «true|false»}'],
    ['c.json:level=1,2,auto', 'auto', '{"level": «1|"auto"»}'],
    ['c.yml:a.rate=0.0..1', 0.0000001, '# rate: 3\na:\n    rate:   &r «0.5|0.0000001»   # why\nb: *r\n'],
    ['c.yaml:jobs.0.mode=a,b', 'b', "jobs:\n- {mode: «'a'|'b'», x: 1}\n"],
    ['c.yaml:mode=a,b: c', 'b: c', 'other: 1\n---\nmode: «a|"b: c"»\n'],
    ['Cargo.toml:profile.release.opt-level=2,3,s', '3', '[profile.release]\nopt-level = «"s"|3» # small\n'],
    ['c.toml:pool.1.limit.max=1..9999', 7, '[[pool]]\nlimit.max = 1\n[[pool]]\nlimit = { max = «1_000|7» }\n'],
    ['c.toml:rate=0.5..4', 2, 'text = """\nrate = 1\n"""\n"rate" = «1.5|2.0»\n'],
    ['Makefile:JOBS=1..9', 4, '# JOBS = 1\nJOBS ?= «2|4»\nall:\n\tmake -j$(JOBS)\n'],
    ['a.ts:SIZE=1..99', 64, 'export const SIZE: number = «8|64»; // why\nif (SIZE === 8) f();\n'],
    ['a.py:FAST=True,False', 'False', 'FAST = «True|False»\nprint(FAST)\n'],
    ['a.py:size=1..99', 64, 'POOL = {\n    "size": «8|64»,\n}\n'],
    ['a.h:DEPTH=1..9', 4, '#define DEPTH «2|4» /* why */\n'],
  ])('%s', (flag, value, file) => {
    const version = (side: string, end: string) => file.replace(/«(.*)\|(.*)»/, side).replaceAll('\n', end);
    for (const end of ['\n', '\r\n'])
      expect(set(flagged(flag), version('$1', end), value).toString()).toBe(version('$2', end));
  });

  test('by a pattern, with mixed line ends', () => {
    const knobs = written({ file: 'Makefile', pattern: '^CFLAGS = -O([^\\n]*)', choices: ['1', '2', 's'] });
    expect(set(knobs, 'A = 1\nCFLAGS = -O2\r\nB = 2', 's').toString()).toBe('A = 1\nCFLAGS = -Os\r\nB = 2');
  });

  test.each([
    ['UTF-8 with a BOM', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ])('in %s', (_, encode) => {
    expect(set(flagged('c.toml:n=1..20'), encode('# größe\nn = 1\n'), 12)).toEqual(encode('# größe\nn = 12\n'));
  });

  test('any word is read back by the parser of its format', () => {
    const words = fc
      .string({ unit: fc.constantFrom(...'ab :#,[]{}\'"\\*&!-é'), minLength: 1 })
      .map((word) => word.trim());
    const files = fc.constantFrom(
      ['c.json', '{"k": "x"}'],
      ['c.yml', 'k: x\n'],
      ['c.yml', "{k: 'x'}"],
      ['c.yml', '{k: x}'],
    );
    fc.assert(
      fc.property(words, files, (word, [file, text]) => {
        const knobs = [{ name: 'k', file, place: { key: 'k' }, values: ['x', word] }];
        expect(parseYaml(set(knobs, text, word).toString())).toEqual({ k: word });
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('a change that also does something else is told apart', () => {
    const knobs = flagged('c.yml:a=1..9', 'c.yml:b=1..99');
    const change = (after) => ({ path: 'c.yml', before: Buffer.from('a: 1\nb: 2\nc: 3'), after: Buffer.from(after) });
    expect(readSetting(knobs, () => change('a: 2\nb: 20').after)).toEqual({ a: 2, b: 20 });
    expect(onlySetsKnobs(knobs, change('a: 2\nb: 20\nc: 3'))).toBe(true);
    expect(onlySetsKnobs(knobs, change('a: 2\nb: 20\nc: 4'))).toBe(false);
  });
});

test.each([
  [['c.json:batch=1..9'], '{"worker": {"batch": 1}}', 'c.json has no key "batch"; did you mean "worker.batch"?'],
  [['c.json:a=1..9'], '{"a": 1,\n"a": 2}', 'is found twice, at c.json:1 and c.json:2'],
  [['c.yml:a=1..9'], 'a: 1\n---\na: 2', 'is found twice, at c.yml:1 and c.yml:3'],
  [['c.yml:a=1..9'], 'x: &x 1\na: *x', 'is not a single value at c.yml:2'],
  [['c.toml:a=1..9'], 'b = 1\na = = 2', 'c.toml:2 is not valid TOML'],
  [['c.toml:a=1..9'], '\na = "auto"', 'has a range, but c.toml:2 holds "auto"'],
  [['a.py:N=1..9'], '\nN = 4 * 1024', 'is not a single value at a.py:2'],
  [['a.py:N=1,a b'], 'N = 1', 'would not be found again at a.py:1 once it is "a b"'],
  [['c.yml:a.0=1..9', 'c.yml:a[0]=1..5'], 'a: [1]', 'are the same value, at c.yml:1'],
])('%s in %j is refused', (flags, text, message) => {
  expect(String(startKnobs(flagged(...flags), () => Buffer.from(text)).at(-1))).toContain(message);
});

test.each([
  ['1..4096', { min: 1, max: 4096, whole: true, scale: 'log' }],
  ['-3..3', { min: -3, max: 3, whole: true, scale: 'linear' }],
  ['0..1.0', { min: 0, max: 1, whole: false, scale: 'linear' }],
  ['1e-5..1', { min: 0.00001, max: 1, whole: false, scale: 'log' }],
  ['a, b,a', ['a', 'b']],
])('--knob reads %s', (values, expected) => {
  expect(flagged(`f:k=${values}`)[0].values).toEqual(expected);
});

test.each([
  [{ key: 'a', min: 5, max: 5 }, 'max is "5"; the range is empty'],
  [{ key: 'a', min: 0, max: 5, scale: 'log' }, 'a log scale needs a number above 0'],
  [{ key: 'a', min: '0,5', max: 5 }, 'a comma is ambiguous'],
  [{ key: 'a', min: 1 }, 'max is missing; give the knob min and max, or choices'],
  [{ key: 'a', choices: [] }, 'choices is empty; list at least two different values'],
  [{ choices: [1, 2] }, 'key is missing; say where the value is'],
  [{ pattern: '-O2', choices: [1, 2] }, 'with the value in parentheses'],
])('the knob %j is an error of the profile', (knob, message) => {
  const { diagnostics } = parse(profileText({ knobs: JSON.stringify([{ file: 'c.json', ...knob }]) }));
  expect(diagnostics).toMatchObject([{ severity: 'error', message: expect.stringContaining(message) }]);
});
