import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, replayed, replayIn } from './replaying.js';

const library = (source, calls) => ({
  'lib.mjs': source,
  'test.mjs': `import * as lib from './lib.mjs';\n${calls}`,
});
const withEdit = (source, calls, edit) => replayed(library(source, calls), { 'lib.mjs': edit }, 'node test.mjs');

const ODD = 'function isOdd(n: number): boolean {\n  return n % 2 !== 0;\n}\n';
const TYPED = { 'src/odd.ts': `export ${ODD}`, 'src/index.ts': `export { isOdd } from './odd.js';\n` };

test.each([
  ['tsx, as CommonJS', { 'test.ts': `import { isOdd } from './src/index.js'; isOdd(3);` }, 'tsx test.ts'],
  [
    'tsx, as ES modules',
    { 'package.json': '{"type": "module"}', 'test.ts': `import { isOdd } from './src/index.js'; isOdd(3);` },
    'tsx test.ts',
  ],
  [
    'Vitest',
    { 'odd.test.ts': `import { test } from 'vitest'; import { isOdd } from './src'; test('odd', () => { isOdd(3) });` },
    'vitest run',
  ],
  [
    'a build',
    {
      'test.js': `require("./dist").isOdd(3);`,
      'tsconfig.json': JSON.stringify({
        compilerOptions: { outDir: 'dist', lib: ['es5'], types: [] },
        include: ['src'],
      }),
    },
    'tsc && node --test test.js',
  ],
])('calls of TypeScript are recorded under %s', async (_, files, command) => {
  const { example } = await replayed({ ...TYPED, ...files }, { 'src/odd.ts': ['!== 0', '=== 1'] }, command);
  expect(example).toEqual({ call: expect.stringMatching(/isOdd\(-1\)$/), old: 'returns true', new: 'returns false' });
});

test.each([
  [
    "a sort of the caller's array",
    'export const least = (xs) => [...xs].sort((a, b) => a - b)[0];',
    'lib.least([1, 2, 3]);',
    ['[...xs]', 'xs'],
    /^leaves the arguments as/,
  ],
  [
    'NaN',
    'export default function (x) { return Math.max(x, 0); }',
    'lib.default(1.5);',
    ['Math.max(x, 0)', 'x > 0 ? x : 0'],
    /^returns NaN/,
  ],
  [
    'a sort that is no longer stable, by a callback',
    'export const sortBy = (xs, key) => xs.toSorted((a, b) => key(a) - key(b));',
    `lib.sortBy([{ n: 2, id: 'a' }, { n: 1, id: 'b' }], (row) => row.n);`,
    ['key(a) - key(b))', 'key(b) - key(a)).reverse()'],
    /^returns \[\{/,
  ],
  [
    'a cache with too short a key',
    'export function pad(text, width) {\n  return text.padStart(width);\n}',
    `lib.pad('a', 3); lib.pad('b', 2);`,
    'const seen = new Map();\nexport function pad(text, width) {\n  if (!seen.has(text)) seen.set(text, text.padStart(width));\n  return seen.get(text);\n}',
    /^returns "/,
  ],
  [
    'a method, after other calls on its object',
    'export class Peak {\n  #all = [];\n  add(n) { this.#all.push(n); }\n  get top() { return Math.max(...this.#all); }\n}',
    'const peak = new lib.Peak(); peak.add(1); peak.add(4); peak.top;',
    ['Math.max(...this.#all)', 'this.#all.at(-1) ?? -Infinity'],
    /^returns -?\d/,
  ],
  [
    'a closure',
    'export function counter() {\n  let sum = 0;\n  return (n) => (sum += Math.abs(n));\n}',
    'lib.counter()(2);',
    ['Math.abs(n)', 'n'],
    /^returns 1/,
  ],
  [
    'an async function that waits',
    'export async function size(text) {\n  await new Promise((done) => setTimeout(done, 5));\n  return text.trim().length;\n}',
    `await lib.size('abc');`,
    ['.trim()', ''],
    /^returns 0/,
  ],
  [
    'a generator',
    'export function* upTo(n) {\n  for (let i = 0; i < n; i++) yield i;\n}',
    '[...lib.upTo(3)];',
    ['for (let i = 0; i < n; i++) yield i;', 'let i = 0; do yield i; while (++i < n);'],
    /^returns iterator\(\)/,
  ],
  [
    'what a listener is told',
    'export function each(xs, visit) {\n  for (const x of xs) visit(x);\n}',
    'const seen = []; lib.each([1, 2], (x) => { seen.push(x); });',
    ['of xs', 'of new Set(xs)'],
    /^calls back with/,
  ],
])('it finds %s', async (_, source, calls, edit, old) => {
  expect(await withEdit(source, calls, edit)).toMatchObject({
    verdict: 'differs',
    example: { old: expect.stringMatching(old) },
  });
});

test('helpers may be renamed, moved and removed, and an object may change its layout', async () => {
  const bag = (imported, start, add, count) =>
    `${imported}\nmodule.exports = class Bag {\n  constructor() { this.items = ${start}; }\n  add(word) { ${add}; return this; }\n  count(word) { return ${count}; }\n};\n`;
  const files = {
    'key.js': 'exports.keyOf = (word) => word.toLowerCase();\n',
    'bag.js': bag(
      `const { keyOf } = require('./key');`,
      '[]',
      'this.items.push(keyOf(word))',
      'this.items.filter((each) => each === keyOf(word)).length',
    ),
    'test.js': `new (require('./bag'))().add('A').add('b').count('a');`,
  };
  const edits = {
    'key.js': null,
    'fold.js': 'module.exports = ({ word }) => word.toLowerCase();\n',
    'bag.js': bag(
      `const fold = require('./fold');`,
      'new Map()',
      'this.items.set(fold({ word }), this.count(word) + 1)',
      'this.items.get(fold({ word })) ?? 0',
    ),
  };
  const behaviour = await replayed(files, edits, 'node test.js');
  expect(behaviour).toMatchObject({ verdict: 'same', unrun_lines: [] });
  expect(behaviour.calls).toBeGreaterThan(100);
});

test('where the outer call does I/O, the calls inside it are used', async () => {
  const files = {
    'main.js': `exports.main = () => require('./words').count(require('fs').readFileSync(__filename, 'utf8').slice(0, 20));`,
    'words.js': `exports.count = (text) => text.split(' ').filter(Boolean).length;`,
    'test.js': `require('./main').main();`,
  };
  const { example } = await replayed(files, { 'words.js': ['.filter(Boolean)', ''] }, 'node test.js');
  expect(example.call).toBe('words.js: count("")');
});

test.each([
  ['reads the clock', 'export const f = (n) => n + 1 + Date.now();', 'lib.f(1);', ['n + 1', '1 + n']],
  ['uses randomness', 'export const f = (n) => n + 1 + Math.random();', 'lib.f(1);', ['n + 1', '1 + n']],
  ['too large', 'export const f = (n) => n + 1;', `lib.f('x'.repeat(5e7));`, ['n + 1', '`${n}1`']],
  ['cannot be recorded', 'export const f = (n) => n + 1;', 'lib.f(new WeakMap());', ['n + 1', '`${n}1`']],
  ['does not end', 'export function f(n) { while (n > 0) n--; return 0; }', 'lib.f(3);', ['n > 0', 'n !== 0']],
  ['prints something else', 'export function f(n) { return n; }', 'lib.f(3);', ['return', 'console.log(n); return']],
])('a change is unchecked with the reason "%s"', async (reason, source, calls, edit) => {
  expect(await withEdit(source, calls, edit)).toMatchObject({
    verdict: 'unchecked',
    reason: expect.stringContaining(reason),
  });
});

test('no variation deletes a file, though the recorded call did no I/O', async () => {
  const source = `import { rmSync } from 'node:fs';\nexport function clear(path) {\n  if (path === 'precious') rmSync(path);\n  return path.length + 1;\n}`;
  const root = folderWith({ ...library(source, `lib.clear('other');`), precious: 'kept' });
  const behaviour = await replayIn(
    root,
    { 'lib.mjs': [/path === 'precious'/, `'precious' === path`] },
    'node test.mjs',
  );
  expect(behaviour.verdict).toBe('same');
  expect(existsSync(join(root, 'precious'))).toBe(true);
});
