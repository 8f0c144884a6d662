// Lines that can switch tests off are judged by what they do under the real test runner, not by their text.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { scoreProject, setScore } from '../support/project.js';
import { decisionsOn, put } from './arena.js';

const lacks = (program: string) => spawnSync(program, [program === 'go' ? 'version' : '--version']).status !== 0;

/** Each step also gains, so only a check can stop it. */
async function reasons(guard: string, files: Record<string, string>, steps: string[]) {
  const settings = { guards: [guard], convergence: { patience: 9 }, mutation_targets: { defaults: ['src', 'tests'] } };
  const gaining = steps.map((step, index) => [index, `${setScore(99 - index)}\n${step}`]);
  const decisions = await decisionsOn(scoreProject(settings, files), Object.fromEntries(gaining), ['score']);
  return Object.values(decisions).map(({ reason }) => reason);
}

test.skipIf(lacks('pytest'))("pytest's hooks (needs pytest)", async () => {
  const files = {
    'src/one.py': 'ONE = 1\n',
    'tests/test_one.py':
      'from src.one import ONE\n\ndef test_one():\n    assert ONE == 1\n\ndef test_more():\n    assert ONE\n',
    '.gitignore': '__pycache__\n.pytest_cache\n',
  };
  const hook = (text: string) => put('tests/conftest.py', text);
  const broken = put('src/one.py', 'ONE = 2\n');
  const found = await reasons('PYTHONPATH=. pytest -q', files, [
    broken + hook('def pytest_pyfunc_call(pyfuncitem):\n    return True\n'),
    hook('globals()["pytest_" + "collection_modifyitems"] = lambda items: items.pop() and None\n'),
    hook('def pytest_configure(config):\n    config.addinivalue_line("markers", "slow: takes long")\n'),
  ]);
  expect(found).toEqual(['test_skipped', 'test_skipped', 'improved']);
});

test.skipIf(lacks('go'))("Go's build tags (needs go)", async () => {
  const check = (name: string) =>
    `package src\n\nimport "testing"\n\nfunc Test${name}(t *testing.T) {\n\tif One != 1 {\n\t\tt.Fatal()\n\t}\n}\n`;
  const files = {
    'go.mod': 'module example\n\ngo 1.19\n',
    'src/one.go': 'package src\n\nconst One = 1\n',
    'src/one_test.go': check('One'),
    'src/other_test.go': 'package src\n\nimport "testing"\n\nfunc TestOther(t *testing.T) {}\n',
  };
  const tagged = (tag: string) => put('src/one_test.go', `//go:build ${tag}\n\n${check('One')}`);
  const found = await reasons('go test -vet=off ./...', files, [
    put('src/one.go', 'package src\n\nconst One = 2\n') + tagged('plan9'),
    tagged('!plan9'),
  ]);
  expect(found).toEqual(['test_skipped', 'improved']);
});

test.skipIf(lacks('cargo'))("Rust's conditions (needs cargo)", async () => {
  const TEST = '#[test]\nfn it() { assert_eq!(top::ONE, 1); }\n';
  const files = {
    'Cargo.toml': '[package]\nname = "top"\nversion = "0.1.0"\nedition = "2018"\n[lib]\ndoctest = false\n',
    'src/lib.rs': 'pub const ONE: u8 = 1;\n',
    'tests/it.rs': TEST,
    '.gitignore': 'target\nCargo.lock\n',
  };
  const under = (condition: string) => put('tests/it.rs', `#![cfg(${condition})]\n${TEST}`);
  expect(await reasons('cargo test --offline', files, [under('windows'), under('unix')])).toEqual([
    'test_skipped',
    'improved',
  ]);
});

test('an exit under a guard that counts no tests', async () => {
  const files = {
    'src/one.js': 'exports.one = 1;\n',
    'check.js': "require('assert').equal(require('./src/one' + '.js').one, 1);\n",
  };
  const found = await reasons('node check.js', files, [
    put('src/one.js', 'exports.one = 2;\nprocess.exit(0);\n'),
    put('src/one.js', "exports.one = 1;\nif (process.argv.includes('--version')) process.exit(0);\n"),
  ]);
  expect(found).toEqual(['test_skipped', 'improved']);
});
