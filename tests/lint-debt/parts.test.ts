import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { callsIn, foundCalls } from '../../profiles/lint-debt/commands.js';
import { withFixes } from '../../profiles/lint-debt/fixes.js';
import { silencing } from '../../profiles/lint-debt/silencing.js';
import { change, measure } from '../measure/tools.js';
import { makeProject } from '../support/project.js';
import { lintedProject } from './support.js';

describe('silencing', () => {
  const files = {
    'eslint.config.js': "import rules from './lint/rules.js';\nexport default [{ files: ['a.js'], rules }];",
    'lint/rules.js': '',
    'a.js': '',
    'a.py': '',
  };
  const codeOf = (edit) => {
    const project = { root: makeProject(files, { git: false }).root, all: Object.keys(files) };
    return silencing(project, callsIn('eslint .; tsc; ruff check; mypy .; cargo clippy'))([edit])?.code;
  };

  test.each([
    ['suppression', 'a.js', 'x == 1', '/* global x */\nx == 1'],
    ['suppression', 'a.js', '// eslint-disable-next-line a\nf(x)', '// eslint-disable-next-line a, b\nf(x)'],
    ['suppression', 'a.ts', '// @ts-ignore\nsafe();\nrun(x);', 'safe();\n// @ts-ignore\nrun(x);'],
    ['suppression', 'a.js', '// @ts-check\nf()', 'f()'],
    ['suppression', 'a.py', 'f()', '# mypy: allow-untyped-defs\nf()'],
    ['suppression', 'a.py', 'f()  # noqa: E501', 'f()  # noqa'],
    ['suppression', 'a.pyi', null, 'def f() -> int: ...'],
    ['suppression', 'a.rs', 'fn f() {}', '#[expect(dead_code)]\nfn f() {}'],
    ['suppression', 'a.rs', 'fn f() {}', '#[cfg(not(clippy))]\nfn f() {}'],
    ['suppression', 'a.rs', '#![warn(missing_docs, clippy::pedantic)]', '#![warn(missing_docs)]'],
    ['suppression', 'Cargo.toml', '', '[lints.clippy]\nall = "allow"'],
    ['suppression', 'config/base.json', '{"strict": true}', '{}'],
    ['suppression', '.gitignore', '', 'src/old.py'],
    ['suppression', 'src/eslint.config.js', null, 'export default []'],
    ['suppression', 'lint/rules.js', 'a', 'b'],
    ['type_escape', 'a.ts', 'f(x)', 'f(x as any)'],
    ['type_escape', 'a.ts', 'let a = []', 'let a: Array<any> = []'],
    ['type_escape', 'a.ts', 'f(x)', 'f(x as unknown as string)'],
    ['type_escape', 'a.ts', 'a[0].b', 'a[0]!.b'],
    ['type_escape', 'a.js', 'f(x)', 'f(/** @type {any} */ (x))'],
    ['type_escape', 'a.py', 'def f(x): pass', 'def f(x: t.Any) -> None: pass'],
    ['type_escape', 'a.py', 'f(x)', 'f(typing.cast(str, x))'],
    ['type_escape', 'a.py', 'def f(x: int) -> str:\n  return x', 'def f(x):\n  return x'],
    [undefined, 'a.ts', 'f(x: any)', "// any value\nf(x: unknown, 'any', Promise.any([]), a !== b, !c)"],
    [undefined, 'a.js', 'try { f() } catch {}', 'try { f() } catch { /* it is optional */ }'],
    [undefined, 'a.py', 'def f(x):\n  g(x)', 'def f(x) -> None:\n  """Any value."""\n  g(x.cast(int))'],
    [undefined, 'a.py', 'a = set([first, second, third])  # noqa: E501', 'a = {first, second, third}  # noqa: E501'],
    [undefined, 'a.rs', 'x.unwrap()', 'x.expect("it was set")'],
    [undefined, 'README.md', '', 'Never write // @ts-ignore'],
  ])('%s: %s from %j to %j', (code, path, before, after) => {
    expect(codeOf(change(path, before, after))).toBe(code);
  });
});

test.each([
  [{ 'biome.jsonc': '', 'tsconfig.json': '{"files": [], "references": []}' }, ['biome lint .', 'tsc --build']],
  [
    {
      'package.json': JSON.stringify({
        scripts: { lint: 'npm run lint:js && x', 'lint:js': 'eslint "a;b"', 'lint:fix': 'eslint --fix c' },
      }),
    },
    ['eslint "a;b"'],
  ],
  [{ 'package.json': '{"scripts": {"lint": "eslint a | tee log"}, "eslintConfig": {}}' }, ['eslint .']],
])('the tools of %j are found', (files, commands) => {
  expect(foundCalls(lintedProject(files).root).calls.map(({ command }) => command)).toEqual(commands);
});

test('a tool that is absent, unknown or misconfigured gives an error, never a clean count', async () => {
  const project = lintedProject({ 'a.js': 'export const f = (a) => a == 1 || a == 2;\n' });
  await expect(measure(project, 'lint-debt')).rejects.toThrow('there is no ESLint');
  await expect(measure(project, 'lint-debt', 'pylint .')).rejects.toThrow('cannot count the findings of `pylint .`');
  await expect(measure(project, 'lint-debt', 'biome lint nowhere')).rejects.toThrow('exit code 1');
  expect(await measure(project, 'lint-debt', 'biome check --write --unsafe a.js')).toMatchObject({
    kpis: { lint_findings: 2 },
    hot_spots: [{ file: 'a.js', line: 1, value: 2, note: expect.stringContaining('noDoubleEquals') }],
  });
  expect(project.git('status', '--porcelain')).toBe('');
});

test('of fixes that overlap, each is applied whole or not at all', () => {
  const text = 'abcdefghijklmnopqrstuvwxyz';
  const spans = fc.array(fc.tuple(fc.nat(22), fc.integer({ min: 1, max: 4 })), { maxLength: 6 });
  fc.assert(
    fc.property(spans, (all) => {
      const marked = all.map(([start, length]) => ({
        start,
        end: start + length,
        text: `[${text.slice(start, start + length)}]`,
      }));
      const fixed = withFixes(
        text,
        marked.map((edit) => ({ edits: () => [edit] })),
      );
      expect(fixed.text.replace(/[[\]]/g, '')).toBe(text);
      expect(fixed.isWhole).toBe(fixed.text.split('[').length - 1 === all.length);
    }),
    { seed: 1, numRuns: 200 },
  );
});
