import { expect, test } from 'vitest';
import { findGuards } from '../../engine/workspace/guards.js';
import { has, improve } from '../repositories/support.js';
import { makeProject, scoreProject, setScore } from '../support/project.js';

const manifest = (scripts, rest = {}) => JSON.stringify({ scripts, ...rest });
const ALL = { 'package.json': manifest({ build: 'tsc', typecheck: 'tsc --noEmit', test: 'vitest', lint: 'eslint' }) };
const TESTED = { 'package.json': manifest({ test: 'vitest' }) };
const PACKAGE = { 'packages/a/package.json': manifest({ build: 'tsc', test: 'vitest' }) };

test.each([
  ['npm', ALL, ['npm run build', 'npm run typecheck', 'npm test']],
  ['pnpm', { ...ALL, 'pnpm-lock.yaml': '' }, ['pnpm run build', 'pnpm run typecheck', 'pnpm test']],
  ['yarn', { ...ALL, 'yarn.lock': '' }, ['yarn run build', 'yarn run typecheck', 'yarn test']],
  [
    'a declared manager',
    { 'package.json': manifest({ test: 'x' }, { packageManager: 'yarn@4.1.0' }), 'pnpm-lock.yaml': '' },
    ['yarn test'],
  ],
  ["npm's placeholder", { 'package.json': manifest({ test: 'echo "Error: no test specified" && exit 1' }) }, []],
  ['a package.json with a BOM', { 'package.json': `\uFEFF${TESTED['package.json']}` }, ['npm test']],
  ['a broken package.json', { 'package.json': '{' }, []],
  [
    'TypeScript without scripts',
    { 'tsconfig.json': '{}', 'node_modules/.bin/tsc': '' },
    ['node_modules/.bin/tsc --noEmit'],
  ],
  [
    'npm workspaces',
    { 'package.json': manifest({}, { workspaces: ['packages/*'] }), ...PACKAGE },
    ['npm run --workspaces --if-present build', 'npm run --workspaces --if-present test'],
  ],
  [
    'pnpm workspaces',
    { 'pnpm-workspace.yaml': 'packages: [packages/*]', ...PACKAGE },
    ['pnpm --recursive --if-present run build', 'pnpm --recursive --if-present run test'],
  ],
  ['workspaces without tests', { 'package.json': manifest({}, { workspaces: ['a'] }), 'a/package.json': '{}' }, []],
  ['pytest by its files', { 'tests/test_a.py': '' }, ['python3 -m pytest -q']],
  [
    'pytest in .venv',
    { 'pyproject.toml': '[tool.pytest.ini_options]', '.venv/bin/python': '' },
    ['.venv/bin/python -m pytest -q'],
  ],
  ['pytest inside a package', { 'shop/__init__.py': '', 'shop/tests/test_a.py': '' }, ['python3 -m pytest -q']],
  ['pytest in testing/', { 'testing/test_a.py': '' }, ['python3 -m pytest -q']],
  ['pytest a folder down', { 'setup.py': '', 'tests/api/test_a.py': '' }, ['python3 -m pytest -q']],
  ["Python as the input of another language's tests", { ...TESTED, 'test/input/test_a.py': '' }, ['npm test']],
  ['Python without tests', { 'pyproject.toml': '[project]' }, []],
  ['cargo', { 'Cargo.toml': '' }, ['cargo test']],
  ['go', { 'go.mod': '' }, ['go build ./...', 'go test ./...']],
  ['make', { Makefile: 'all: a\ncheck: all\n' }, ['make all', 'make check']],
  ['CMake without tests', { 'CMakeLists.txt': '# enable_testing()' }, [expect.stringMatching(/cmake --build [^&]*$/)]],
  ['make around CMake', { 'CMakeLists.txt': 'include(CTest)', Makefile: 'test:\n\tctest\n' }, ['make test']],
  ['make with a variable named test', { Makefile: 'test := 1\n' }, []],
  [
    'make beside others',
    { ...TESTED, 'go.mod': '', Makefile: 'test:\n' },
    ['npm test', 'go build ./...', 'go test ./...'],
  ],
])('guards: auto for %s', (_, files, commands) => {
  const { root } = makeProject(files, { git: false });
  expect(findGuards(root, root).map(({ command }) => command)).toEqual(commands);
});

test("a package of a monorepo uses the manager of the repository's top", () => {
  const project = makeProject({ 'yarn.lock': '', 'a/package.json': TESTED['package.json'] }, { git: false });
  expect(findGuards(project.path('a'), project.root)).toEqual([{ name: 'tests', command: 'yarn test' }]);
});

// Each project's test wants a score of at least 50. npm and pnpm run in tests/repositories.
const REAL = [
  [['make', '--version'], { Makefile: 'test:\n\ttest $$(cat src/value) -ge 50\n' }],
  [
    ['python3', '-m', 'pytest', '--version'],
    { 'test_value.py': 'def test_it():\n    assert int(open("src/value").read()) >= 50\n' },
  ],
  [
    ['cmake', '--version'],
    {
      Makefile: 'test:\n\techo only a demonstration\n',
      'CMakeLists.txt':
        'cmake_minimum_required(VERSION 3.13)\nproject(a NONE)\nenable_testing()\nadd_test(NAME it COMMAND grep -qvx 10 ${CMAKE_SOURCE_DIR}/src/value)\n',
    },
  ],
  [
    ['cargo', '--version'],
    {
      '.gitignore': 'target\nCargo.lock\n',
      'Cargo.toml': '[package]\nname = "a"\nversion = "0.1.0"\n[lib]\npath = "lib.rs"\ndoctest = false\n',
      'lib.rs': '#[test]\nfn it() { assert!(include!("src/value") >= 50); }\n',
    },
  ],
  [
    ['go', 'version'],
    {
      'go.mod': 'module a\n',
      'a.go': 'package a\n',
      'a_test.go':
        'package a\nimport ("os"; "testing")\nfunc TestIt(t *testing.T) { if text, _ := os.ReadFile("src/value"); string(text) == "10\\n" { t.Fail() } }\n',
    },
  ],
];

for (const [probe, files] of REAL) {
  test.skipIf(!has(...probe))(`the guard found for ${probe.at(-2)} stops a change that breaks the tests`, async () => {
    const project = scoreProject({ guards: 'auto' }, files);
    await improve(project, [setScore(10), setScore(80)]);
    expect(project.trail().reasons()).toEqual(['guard_failed', 'improved']);
  });
}
