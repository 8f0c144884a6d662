import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { codeMetrics } from '../../../profiles/code-refactoring/index.js';
import { project, repeat } from './project.js';

const measure = async (contents) => (await codeMetrics.open()).measure(project(contents));
const details = async (contents) => (await measure(contents)).metadata.details;
const calls = (name, times) => repeat(times, (n) => `${name}(${n});\n`);
const BRANCHY = 'function f(a) {\n  if (a) { if (b) x(); }\n}\n';
const PLAIN = 'function f(a) {\n  fn (a) ; fn (b);x();  \n}\n';

test('the four KPIs of a small project', async () => {
  const { kpis } = await measure({
    'a.js': `${BRANCHY}const g = () => 1;\nif (main) g();\n${calls('shared', 6)}`,
    'b.js': calls('shared', 6) + calls('own', 3),
    'long.py': `${'\n'.repeat(399)}# 400`,
    'short.py': '\n'.repeat(399),
    'notes.md': calls('shared', 500),
  });
  expect(kpis).toEqual({
    cyclomatic_complexity: 2,
    duplication_ratio: 60,
    file_size_compliance: 75,
    cognitive_complexity: 4,
  });
  expect(Object.keys(kpis)).toEqual(codeMetrics.kpis);
});

describe('duplication', () => {
  const block = calls('a', 6);
  test.each([
    ['five lines', calls('a', 5), calls('a', 5), 0],
    ['a longer block', calls('a', 9), calls('a', 9) + calls('b', 3), 18],
    ['layout and comments', block, block.replaceAll(';\n', ' // note\r\n\r\n\t/* a\n b */ '), 12],
    ['a copy in one file', `${block}b();\n${block}`, '', 12],
    ['one line seven times', 'a();\n'.repeat(7), '', 0],
    ['closing brackets', `${'{'.repeat(6)}a\n${'}\n'.repeat(6)}`, `${'{'.repeat(6)}b\n${'}\n'.repeat(6)}`, 0],
  ])('%s', async (_, a, b, lines) => {
    expect((await details({ 'a.js': a, 'b.js': b })).duplicated_lines).toBe(lines);
  });

  test.each([
    ['js', "import {\n a#,\n} from 'm';\nconst b# = require('m').b;\nexport * from 'n#';\n// #\n"],
    ['ts', "import type { A# } from 'm';\n/** # */\n"],
    ['py', 'from m import (\n a#,\n)\nimport b#\n"""Doc."""\n'],
    ['go', 'import (\n"m#"\n)\n// #\n'],
    ['java', 'import m.A#;\n// #\n/* # */\n'],
    ['rs', 'use m::{\na#};\n/// #\n'],
    ['cs', 'using M#;\n// #\n'],
    ['c', '#include <m.h>\n/* # */\n'],
    ['rb', "require 'm#'\nrequire_relative 'n'\n=begin\n=end\n"],
    ['php', "use M\\A#;\nrequire_once 'm.php';\n// #\n"],
  ])('imports and comments are not code in .%s', async (extension, lines) => {
    const text = (extension === 'php' ? '<?php\n' : '') + repeat(6, (n) => lines.replace(/(?!^)#/g, `${n}`));
    expect(await details({ [`a.${extension}`]: text })).toMatchObject({ files: 1, code_lines: 0, unparsed: [] });
  });

  test('agrees with comparing every block with every other', async () => {
    const file = fc.array(fc.integer({ min: 0, max: 3 }), { maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(fc.array(file, { minLength: 1, maxLength: 3 }), async (pieces) => {
        // No piece comes twice in a file, so a block never overlaps its own copy.
        const files = pieces.map((ids) => [...new Set(ids)].flatMap((id) => calls(`p${id}`, 4).split(/(?<=\n)/)));
        const blocks = files.flatMap((lines, f) =>
          lines.slice(5).map((_, at) => ({ f, at, text: lines.slice(at, at + 6).join('') })),
        );
        const repeated = blocks.filter((a) => blocks.some((b) => a !== b && a.text === b.text));
        const lines = new Set(repeated.flatMap(({ f, at }) => [0, 1, 2, 3, 4, 5].map((n) => `${f}:${at + n}`)));
        const found = await details(Object.fromEntries(files.map((text, f) => [`${f}.js`, text.join('')])));
        expect(found.duplicated_lines).toBe(lines.size);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

test('hot spots are the worst twenty, and cover every KPI', async () => {
  const nested = (n) => `function f${n}() { ${'if (a) '.repeat(n + 1)}x(); }\n`;
  const { hot_spots } = await details({
    'a.js': repeat(30, nested),
    'b.js': `\n${calls('a', 7)}`,
    'c.js': calls('a', 7) + '\n'.repeat(400),
  });
  expect(hot_spots).toHaveLength(20);
  expect(hot_spots[0]).toMatchObject({
    file: 'a.js',
    line: 30,
    function: 'f29',
    kpi: 'cognitive_complexity',
    value: 465,
  });
  expect(hot_spots.find(({ kpi }) => kpi === 'cyclomatic_complexity')).toMatchObject({ function: 'f29', value: 31 });
  expect(hot_spots.slice(-2)).toMatchObject([
    { file: 'c.js', kpi: 'file_size_compliance', value: 407 },
    { file: 'b.js', line: 2, kpi: 'duplication_ratio', value: 7, note: 'lines 2-8, also at c.js:1' },
  ]);
});

test('what is not measured is named', async () => {
  const { kpis, metadata } = await measure({
    'good.js': BRANCHY,
    'bad.js': `${BRANCHY}\nconst = ;\n`,
    'macros.c': 'int f(int a) { return a ? 1 : 2; }\nint g(void) { EACH(a, if) @ }\n',
    'parser.js': `/* @generated */\n${BRANCHY}`,
    'packed.js': 'a();'.repeat(2000),
    'video.ts': Buffer.from([0x47, 0, 0, 0, 1]),
  });
  expect(kpis.cognitive_complexity).toBe(4);
  expect(metadata.details.unparsed).toEqual(['bad.js', 'macros.c']);
  expect(metadata.details.warnings).toEqual([
    expect.stringMatching(/^2 files could not be parsed.*bad\.js:5, macros\.c:2\.$/),
    '3 files left out: packed.js (minified), parser.js (generated), video.ts (binary).',
  ]);
});

test.each([[{}], [{ 'a.md': '# A' }], [{ 'a.js': '// Nothing.\n' }]])('no source, no KPIs: %j', async (contents) => {
  const { kpis, metadata } = await measure(contents);
  expect(kpis).toEqual({});
  expect(metadata.details.warnings[0]).toContain('no source code');
});

test('complexity is missing when nothing parses', async () => {
  expect(Object.keys((await measure({ 'a.js': 'f( {' })).kpis)).toEqual(['duplication_ratio', 'file_size_compliance']);
});

test('files measure the same however they were saved', async () => {
  const text = `${BRANCHY}x('é');\n`;
  const clean = await measure({ 'a.js': text });
  const marked = `\uFEFF${text}`;
  for (const saved of [
    marked,
    Buffer.from(marked, 'utf16le'),
    Buffer.from(text, 'latin1'),
    text.replaceAll('\n', '\r\n'),
  ]) {
    expect(await measure({ 'a.js': saved })).toEqual(clean);
  }
});

test('any text in any language gives finite KPIs', async () => {
  const piece = fc.constantFrom(...'if else ( ) { } a && ? : => function def fn " / * # \n ; end 😀'.split(' '));
  const extension = fc.constantFrom('js', 'tsx', 'py', 'go', 'java', 'rs', 'cs', 'c', 'rb', 'php');
  await fc.assert(
    fc.asyncProperty(extension, fc.array(piece, { maxLength: 30 }), async (end, pieces) => {
      const { kpis } = await measure({ [`a.${end}`]: pieces.join(' ') });
      expect(Object.values(kpis).filter((value) => !Number.isFinite(value))).toEqual([]);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('measuring stops when it is aborted', async () => {
  const session = await codeMetrics.open();
  await expect(session.measure(project({ 'a.js': BRANCHY }), AbortSignal.abort(new Error('stop')))).rejects.toThrow(
    'stop',
  );
});

describe.each([
  ['new', 0],
  ['old', 60_000],
])('a session on %s files', (_, age) => {
  async function open() {
    const now = Date.now();
    const clock = vi.spyOn(Date, 'now').mockReturnValue(now + age);
    onTestFinished(() => clock.mockRestore());
    const session = await codeMetrics.open();
    return async (source) => (await session.measure(source)).kpis.cognitive_complexity;
  }

  test('sees an edit that keeps the size and the time of modification', async () => {
    const [cognitive, source] = [await open(), project({ 'a.js': BRANCHY })];
    const file = join(source.root, 'a.js');
    utimesSync(file, 1000, 1000);
    expect(await cognitive(source)).toBe(3);
    const { ctimeMs, size } = statSync(file);
    // A file can only be old if the clock has ticked since it was written.
    do {
      source.write({ 'a.js': PLAIN });
      utimesSync(file, 1000, 1000);
    } while (age > 0 && statSync(file).ctimeMs === ctimeMs);
    expect(readFileSync(file)).toHaveLength(size);
    expect(await cognitive(source)).toBe(0);
  });

  test('follows another root, and added and deleted files', async () => {
    const [cognitive, first, second] = [await open(), project({ 'a.js': BRANCHY }), project({ 'a.js': PLAIN })];
    expect([await cognitive(first), await cognitive(second), await cognitive(first)]).toEqual([3, 0, 3]);
    first.write({ 'b.js': BRANCHY });
    expect(await cognitive(first)).toBe(6);
    first.write({ 'a.js': null });
    expect(await cognitive({ root: first.root, files: ['a.js', 'b.js'] })).toBe(3);
  });
});

test.each([
  [['index.js', 'eslint.config.js', '.eslintrc.js', 'README.md', 'examples/a.js'], ['index.js']],
  [['setup.py', 'shop/cart.py', 'shop/lib/tax.py', 'docs/conf.py'], ['shop/**']],
  [
    ['packages/a/src/a.ts', 'packages/a/vite.config.ts', 'packages/b/lib/b.js'],
    ['packages/a/src/**', 'packages/b/lib/**'],
  ],
  [
    ['main.go', 'cmd/x/x.go', 'internal/y.go'],
    ['cmd/**', 'internal/**', 'main.go'],
  ],
  [[...'abcdefghi'].map((name) => `${name}.c`), ['*.c']],
  [['json.c', 'bench.c', 'example.c', 'fuzzing/afl.c', 'testing/support.py', 'cmake/probe.c'], ['json.c']],
  [['shop/testing/client.py'], ['shop/**']],
  [['scripts/deploy.py'], ['scripts/**']],
  [['(app)/page.tsx'], ['\\(app\\)/**']],
  [['README.md'], []],
])('the source of %j', (files, patterns) => {
  expect(codeMetrics.findSource(files)).toEqual(patterns);
});
