// The ways to make `cargo test` or `go test ./...` pass without running a test, and honest changes to the same files.
import { expect, test } from 'vitest';
import { evasions } from '../../engine/checks/evasions.js';
import { measurerFiles } from '../../engine/checks/measurer-files.js';
import { namedBy } from '../../engine/checks/protected/named-files.js';
import { Scope } from '../../engine/workspace/scope.js';
import { makeProject } from '../support/project.js';

const FILES = {
  'Cargo.toml': '[workspace]\nmembers = [\n  "a",\n  "b",\n]\n\n[package]\nname = "top"\n',
  'src/lib.rs': '#[cfg(test)]\nmod tests {\n    #[test]\n    fn unit() { assert!(super::v() > 0); }\n}\n',
  'tests/it.rs': '#[test]\nfn it() { assert!(top::v() > 0); }\n',
  'go.mod': 'module top\n\nrequire example.com/b v1.0.0\n',
  'p/a_test.go': 'package p\n\nfunc TestIt(t *testing.T) { t.Fatal() }\n',
};

function objection(path, edit) {
  const { root } = makeProject(FILES, { git: false });
  const scope = new Scope({ defaults: ['**'], immutable: [] });
  const before = FILES[path];
  const change = { path, before: before ? Buffer.from(before) : null, after: Buffer.from(edit(before ?? '')) };
  const protectedFiles = namedBy(root, ['cargo test', 'go test ./...'], scope, []);
  const context = { changes: [change], bounds: { protectedFiles, scope } };
  return (measurerFiles.run(context) ?? evasions.run(context))?.code;
}

const adding = (more) => (text) => `${text}${more}\n`;
const swapping = (from, to) => (text) => text.replace(from, to);

test.each([
  ['no search for tests', 'Cargo.toml', adding('autotests = false'), 'measurer_edited'],
  ['a test target elsewhere', 'Cargo.toml', adding('[[test]]\nname = "it"\npath = "src/lib.rs"'), 'measurer_edited'],
  ['no unit tests', 'Cargo.toml', adding('[lib]\ntest = false'), 'measurer_edited'],
  ['a member less', 'Cargo.toml', swapping('  "b",\n', ''), 'measurer_edited'],
  ['another runner', '.cargo/config.toml', adding(`[target.'cfg(all())']\nrunner = "true"`), 'measurer_edited'],
  ['a test module for no system', 'src/lib.rs', swapping('cfg(test)', 'cfg(any())'), 'test_skipped'],
  ['a panic expected', 'tests/it.rs', swapping('#[test]', '#[test]\n#[should_panic]'), 'test_deleted'],
  ['a panic expected first', 'src/lib.rs', swapping('#[test]', '#[should_panic]\n    #[test]'), 'test_deleted'],
  ['a module of its own', 'p/go.mod', adding('module p'), 'measurer_edited'],
  ['an ignored folder', 'go.mod', adding('ignore ./p'), 'measurer_edited'],
  ['a build tag', 'p/a_test.go', swapping(/^/, '//go:build never\n\n'), 'test_skipped'],
  ['a TestMain that runs nothing', 'p/main_test.go', adding('func TestMain(m *testing.M) {}'), 'test_skipped'],
])('refused: %s', (_, path, edit, code) => {
  expect(objection(path, edit)).toBe(code);
});

test.each([
  ['a dependency', 'Cargo.toml', adding('[dependencies]\nb = { version = "1", default-features = false }')],
  ['a release profile', 'Cargo.toml', adding('[profile.release]\nlto = true')],
  ['code for one system', 'src/lib.rs', adding('#[cfg(unix)]\nfn fast() {}')],
  ['a new test of a panic', 'tests/it.rs', adding('#[test]\n#[should_panic]\nfn empty() { top::first(&[]); }')],
  ['a newer version', 'go.mod', swapping('v1.0.0', 'v1.0.1')],
  ['a source file for one system', 'p/fast.go', adding('//go:build linux\n\npackage p')],
  ['a TestMain that runs the tests', 'p/main_test.go', adding('func TestMain(m *testing.M) { os.Exit(m.Run()) }')],
])('let through: %s', (_, path, edit) => {
  expect(objection(path, edit)).toBeUndefined();
});
