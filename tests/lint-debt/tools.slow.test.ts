import { expect, test } from 'vitest';
import { measure, runSteps, writing } from '../measure/tools.js';
import { fixAll, lacks, lintedProject, TSCONFIG } from './support.js';

test('ESLint: one rule a commit, nested fixes too, under a stricter rule, and only in scope', async () => {
  const code = '\uFEFFexport function f(a) {\r\n  let é = 1\r\n  if (a) if (é) return a == 2\r\n}\r\n';
  const project = lintedProject({
    'package.json': '{"type": "module", "scripts": {"lint": "eslint src tests --fix -f stylish && prettier -c ."}}',
    'eslint.config.js': "export default [{ rules: { 'prefer-const': 'error', eqeqeq: 'warn' } }];",
    'src/a.js': code,
    'tests/a.js': code,
  });
  expect((await measure(project, 'lint-debt')).kpis).toEqual({ lint_findings: 2 });
  expect(project.git('status', '--porcelain')).toBe('');

  const { json, titles, kept } = await fixAll(project, '--measure', 'npx eslint src tests --rule curly:error');
  expect(titles).toEqual(['Fix curly in 1 file', 'Fix prefer-const in 1 file']);
  expect(json).toMatchObject({ baseline: { lint_findings: 4 }, current: { lint_findings: 1 } });
  expect(kept('src/a.js')).toBe(
    '\uFEFFexport function f(a) {\r\n  const é = 1\r\n  if (a) {if (é) {return a == 2}}\r\n}',
  );
  expect(kept('tests/a.js')).toBe(code.trimEnd());
});

test('Biome: safe fixes are applied, and unsafe ones are not', async () => {
  const project = lintedProject({
    'biome.json': '{}',
    'src/a.js': 'export function f(a) {\n  let b = "✔";\n  return a == b || a == 1;\n}\n',
  });
  const { json, titles, kept } = await fixAll(project);
  expect(titles).toEqual(['Fix style/useConst in 1 file']);
  expect(json.current).toEqual({ lint_findings: 2 });
  expect(kept('src/a.js')).toContain('const b = "✔";\n  return a == b');
});

test('where the fix of one file fails a guard, the other files still get theirs', async () => {
  const code = 'let b = 1;\nexport const a = b;\n';
  const project = lintedProject({ 'biome.json': '{}', 'a.js': code, 'b.js': code });
  const { titles, kept } = await fixAll(project, '--guard', 'grep -q let a.js', '--patience', '3', '--budget', '3');
  expect(project.trail().reasons()).toEqual(['guard_failed', 'guard_failed', 'improved']);
  expect(titles).toEqual(['Fix style/useConst in 1 file']);
  expect(kept('b.js')).toContain('const b');
});

test('tsc: errors that exist do not stop the run, and only a real type is a gain', async () => {
  const twice = (type: string, tail = '') => writing('src/a.ts', `export const twice = (n${type}) => n * 2;${tail}`);
  const project = lintedProject({
    'package.json': '{"scripts": {"typecheck": "tsc --noEmit --noImplicitAny"}}',
    'tsconfig.json': TSCONFIG,
    'src/a.ts': 'export const twice = (n) => n * 2;\n',
    'src/b.ts': 'export const half = (n) => n / 2;\n',
    'src/a.test.ts': "import { twice } from './a';\ntwice(1);\n",
  });
  const steps = [
    twice(': any'),
    twice('', '\nlet = = ;'),
    'mkdir old; mv src/b.ts old',
    twice(': 2'),
    twice(': number'),
  ];
  const { json } = await runSteps(project, 'lint-debt', steps, '--patience', '9');
  expect(project.trail().reasons()).toEqual([
    'type_escape',
    expect.stringMatching(/finding_hidden|no_gain|regressed/),
    'finding_hidden',
    'new_finding',
    'improved',
  ]);
  expect(json).toMatchObject({ baseline: { type_errors: 2 }, current: { type_errors: 1 } });
});

test('a syntax error hides findings, and is no gain', async () => {
  const project = lintedProject({
    'eslint.config.mjs': "export default [{ rules: { eqeqeq: 'error' } }];",
    'src/a.js': 'export const f = (a) => a == 1 || a == 2 || a == 3;\n',
  });
  await runSteps(project, 'lint-debt', [writing('src/a.js', ')', '>>')]);
  expect(project.trail().reasons()).toEqual(['finding_hidden']);
});

const PYTHON = {
  'pyproject.toml': '[tool.ruff]\nfix = true\nunsafe-fixes = true\nlint.select = ["F"]\n\n[tool.mypy]\n',
  'shop/__init__.py': 'import os\n',
  'shop/cart.py': 'import os\nimport sys\n\n\ndef total(n: int) -> str:\n    unused = print(f"a")\n    return n\n',
};

test.skipIf(lacks('ruff') || lacks('mypy'))('Ruff and mypy are found and counted together (needs both)', async () => {
  const project = lintedProject(PYTHON);
  const { json, titles, kept } = await fixAll(project);
  expect(titles).toEqual(['Fix F401 in 1 file', 'Fix F541 in 1 file']);
  expect(json.current).toEqual({ lint_findings: 2, type_errors: json.baseline.type_errors });
  expect(json.baseline.type_errors).toBeGreaterThan(0);
  expect(kept('shop/cart.py')).toContain('unused = print("a")');
});

test.skipIf(lacks('mypy'))(
  'mypy counts under --strict, and a run that it gave up is no count (needs mypy)',
  async () => {
    const project = lintedProject({ 'a.py': 'def f(n):\n    return n\n' });
    expect((await measure(project, 'lint-debt', 'mypy --strict a.py')).hot_spots).toMatchObject([
      { file: 'a.py', line: 1, kpi: 'type_errors', note: expect.stringContaining('no-untyped-def') },
    ]);
    await expect(measure(project.write({ 'a.py': 'def (' }), 'lint-debt', 'mypy a.py')).rejects.toThrow(
      'no whole count',
    );
  },
);

test.skipIf(lacks('cargo clippy'))('Clippy: denied lints are counted once, and fixed (needs clippy)', async () => {
  const project = lintedProject({
    'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
    '.gitignore': 'target\nCargo.lock\nnode_modules\n',
    'src/lib.rs': 'pub fn empty(a: &[u8]) -> bool {\n    let _ = "🛒"; return a.len() == 0;\n}\n',
  });
  const { json, titles, kept } = await fixAll(project, '--measure', 'cargo clippy --all-targets -- -D warnings');
  expect(titles.toSorted()).toEqual(['Fix clippy::len_zero in 1 file', 'Fix clippy::needless_return in 1 file']);
  expect(json).toMatchObject({ baseline: { lint_findings: 2 }, convergence_reason: 'target_reached' });
  expect(kept('src/lib.rs')).toContain('"🛒"; a.is_empty()\n');
});

test.skipIf(lacks('cargo clippy'))(
  'Clippy: after a revert, its old findings are not replayed (needs clippy)',
  async () => {
    const project = lintedProject({
      'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
      '.gitignore': 'target\nCargo.lock\nnode_modules\n',
      'src/lib.rs': 'pub fn f(a: &str, b: &str) -> bool {\n    return a.len() == 0 || b.len() == 0;\n}\n',
    });
    const { kept } = await fixAll(project, '--guard', 'grep -q len src/lib.rs', '--patience', '2', '--budget', '2');
    expect(project.trail().reasons()).toEqual(['guard_failed', 'improved']);
    expect(kept('src/lib.rs')).toContain('\n    a.len() == 0 || b.len() == 0\n');
  },
);
