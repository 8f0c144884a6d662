import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareCommand } from '../../engine/behaviour/command.js';
import { observe } from '../../engine/behaviour/node/observe.js';
import { withProbes } from '../../engine/behaviour/node/probes.js';
import { decode } from '../../engine/behaviour/node/values.js';
import { sourceOf } from '../../engine/behaviour/plan.js';
import { Random } from '../../engine/behaviour/random.js';
import { Comparison } from '../../engine/behaviour/search/compare.js';
import { literalsIn } from '../../engine/behaviour/search/literals.js';
import { Shapes } from '../../engine/behaviour/search/shapes.js';
import { Variations } from '../../engine/behaviour/search/vary.js';
import { replayed } from './replaying.js';

const SEEDED = { seed: 1, numRuns: 200 };
const decoded = (value) => decode(JSON.parse(JSON.stringify(value)), () => expect.unreachable());

function differs(a, b, tolerance = 1e-9) {
  const rules = { tolerance, isNamedOutside: (field) => field === 'named', isRenamed: () => false };
  const effects = (value) => [{ result: observe(value), args: null, callbacks: [], printed: '' }];
  return Boolean(new Comparison(rules, false).firstDifference(effects(a), effects(b), ['call']));
}

test('any standard value comes back from its recording, and agrees with itself', () => {
  const values = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true });
  fc.assert(
    fc.property(values, (value) => {
      const copy = decoded(observe(value));
      expect(JSON.stringify(observe(copy))).toBe(JSON.stringify(observe(value)));
      expect(differs(value, copy)).toBe(false);
    }),
    SEEDED,
  );
});

class Result {
  constructor(fields) {
    Object.assign(this, fields);
  }
}

test.each([
  [0.1 + 0.2, 0.3, false],
  [1e12, 1e12 + 1, true],
  [1e-19, 2e-19, true],
  [Number.NaN, 0, true],
  [null, undefined, true],
  [[1, 2], [2, 1], true],
  [{ a: 1, b: 2 }, { b: 2, a: 1 }, false],
  [new Result({ a: 1, _cache: 1 }), new Result({ a: 1, _cache: 2 }), false],
  [new Result({ a: 1 }), new Result({ a: 2 }), true],
  [new Result({ a: 1, named: 1 }), new Result({ b: 2, named: 1 }), false],
  [new Result({ a: 1, named: 1 }), new Result({ b: 2, named: 2 }), true],
])('whether %o and %o differ is %s', (a, b, expected) => {
  expect(differs(a, b)).toBe(expected);
});

test("floats agree to the profile's tolerance", () => {
  expect([differs(1.5, 1.5001), differs(1.5, 1.5001, 1e-3)]).toEqual([true, false]);
});

test('variations keep the types, the fields, and the length of points', () => {
  const { items } = observe(['word', 3, [{ id: 1, isOpen: true }], [[1.5, 2.5]]]);
  const steps = [{ id: 0, kind: 'call', name: 'f', from: 'f.js', path: ['f'], args: { type: 'arguments', items } }];
  const variations = new Variations(
    new Shapes([steps], () => true),
    [literalsIn([`x > 0.5 || y === 'z'`])],
    new Random(),
  );
  const varied = [...variations.edgesOf(steps), ...Array.from({ length: 500 }, () => variations.vary(steps))];
  const calls = varied.map(([{ args }]) => args.items.map(decoded));
  for (const [text, whole, rows, points] of calls) {
    expect([typeof text, Number.isInteger(whole)]).toEqual(['string', true]);
    for (const row of rows) expect(row).toEqual({ id: expect.any(Number), isOpen: expect.any(Boolean) });
    for (const point of points) expect(point).toEqual([expect.any(Number), expect.any(Number)]);
  }
  expect(calls.map(([text]) => text)).toEqual(expect.arrayContaining(['', 'z']));
  expect(calls.map(([, whole]) => whole)).toContain(-3);
  expect(calls.map(([, , rows]) => rows)).toContainEqual([]);
});

test('probes change nothing that code does, and tell which of its lines ran', () => {
  const source = `function f(n) {
    'use strict'
    outer: for (const a of [1, 2]) for (;;) if (a) continue outer
    if (n > 1) return n ? 'many' : 0
    else if (n) n++
    switch (n) { case 2: return (() => ({ n }))().n || 'never' }
    throw new Error(this)
  }
  return [2, 1].map(f)`;
  const [probes, hits] = [[], new Set()];
  expect(new Function('__kaizen_hit', withProbes('f.js', source, probes))((id) => hits.add(id))).toEqual(['many', 2]);
  expect(probes.filter((_, id) => !hits.has(id)).map(({ first }) => first)).toEqual([4, 6, 7]);
});

test.each([
  ['dist/a/b.js', 'src/a/b.ts'],
  ['packages/x/build/esm/index.mjs', 'packages/x/src/index.tsx'],
  ['lib/plain.js', 'lib/plain.js'],
  ['dist/other.js', undefined],
])('%s was built from %s', (script, source) => {
  expect(sourceOf(script, new Set(['src/a/b.ts', 'packages/x/src/index.tsx', 'lib/plain.js']))).toBe(source);
});

test('a command whose output changes by itself is unchecked', async () => {
  let count = 0;
  const run = async () => ({ root: process.cwd(), exitCode: 0, stdout: String(count++), stderr: '' });
  expect(await compareCommand('date', run)).toMatchObject({ verdict: 'unchecked' });
});

test("a reviewer's input is replayed without a recording", async () => {
  const files = {
    'pad.js': 'exports.Pad = class { constructor(n) { this.n = n } of(text) { return text.padEnd(this.n) } }',
  };
  const input = { file: 'pad.js', function: 'Pad.of', constructor_arguments: [1], arguments: ['ab'] };
  const { example } = await replayed(files, { 'pad.js': ['(this.n)', '(this.n).slice(0, this.n)'] }, [input]);
  expect(example).toEqual({ call: 'pad.js: v0 = new Pad(0); v0.of("b")', old: 'returns "b"', new: 'returns ""' });
});

test('a change of another kind of file is unchecked, and names the way to check it', async () => {
  const { verdict, reason } = await replayed({ 'main.c': '1' }, { 'main.c': '2' }, 'true');
  expect([verdict, reason]).toEqual(['unchecked', expect.stringMatching(/main\.c .* behaviour\.command/)]);
});
