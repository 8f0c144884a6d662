import { existsSync } from 'node:fs';
import { delimiter, join, posix } from 'node:path';
import type { Guard } from '../profile/profile.js';
import { namesIn, readJson, readText, walk } from '../system/files.js';
import { plugNPlayFolder } from './yarn.js';

const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'pnpm-workspace.yaml': 'pnpm', 'yarn.lock': 'yarn' };
const TYPE_CHECKS = ['typecheck', 'type-check', 'check-types', 'check:types', 'types', 'tsc'];

interface Manifest {
  scripts?: Record<string, unknown>;
  packageManager?: unknown;
  workspaces?: unknown;
}

/** The scripts of a package.json, given as parsed JSON. */
export function scriptsOf(manifest: unknown): Record<string, string> {
  const entries = Object.entries((manifest as Manifest | null | undefined)?.scripts ?? {});
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string'));
}

/** npm, pnpm or yarn. In a monorepo the lock file is at the repository's top. */
export function packageManager(root: string, top: string): string {
  for (const folder of [root, top]) {
    const declared = (readJson(join(folder, 'package.json')) as Manifest | undefined)?.packageManager;
    const locked = Object.entries(LOCK_FILES).find(([file]) => existsSync(join(folder, file)))?.[1];
    const found = /^(npm|pnpm|yarn)@/.exec(String(declared))?.[1] ?? locked;
    if (found) return found;
  }
  return 'npm';
}

const isRealTest = (script = ''): boolean => script !== '' && !/no test specified/.test(script);

/** The packages up to three folders down. */
export function packageFolders(root: string): string[] {
  const skip = (name: string, path: string) => /^(\.|node_modules$)/.test(name) || path.split('/').length > 4;
  const manifests = walk(root, skip).filter((path) => path.endsWith('/package.json'));
  return manifests.map((path) => posix.dirname(path));
}

/** How a script is run in every package that has it, where this is the top of a monorepo. */
function inEveryPackage(root: string, manager: string, manifest: Manifest | undefined): string | undefined {
  if (manager === 'pnpm' && /^packages:/m.test(readText(join(root, 'pnpm-workspace.yaml')) ?? ''))
    return 'pnpm --recursive --if-present run';
  if (!manifest?.workspaces) return undefined;
  // Yarn's way differs with its version, so npm runs its workspaces too, wherever it can find their packages.
  return plugNPlayFolder(root, '') === undefined
    ? 'npm run --workspaces --if-present'
    : 'yarn workspaces foreach --all --topological-dev --exclude . run';
}

function nodeGuards(root: string, top: string): Guard[] {
  const manifest = readJson(join(root, 'package.json')) as Manifest | undefined;
  const scripts = scriptsOf(manifest);
  const manager = packageManager(root, top);
  const typeCheck = TYPE_CHECKS.find((name) => scripts[name]);
  const guards: Guard[] = [];
  if (scripts.build) guards.push({ name: 'build', command: `${manager} run build` });
  if (typeCheck) guards.push({ name: 'type check', command: `${manager} run ${typeCheck}` });
  else if (!scripts.build && ['tsconfig.json', 'node_modules/.bin/tsc'].every((path) => existsSync(join(root, path)))) {
    guards.push({ name: 'type check', command: 'node_modules/.bin/tsc --noEmit' });
  }
  if (isRealTest(scripts.test)) return [...guards, { name: 'tests', command: `${manager} test` }];
  const run = inEveryPackage(root, manager, manifest);
  if (!run) return guards;
  const inner = packageFolders(root).map((folder) => scriptsOf(readJson(join(root, folder, 'package.json'))));
  if (!scripts.build && inner.some(({ build }) => build)) guards.unshift({ name: 'build', command: `${run} build` });
  return inner.some(({ test }) => isRealTest(test)) ? [...guards, { name: 'tests', command: `${run} test` }] : guards;
}

/** Where tests are usually kept: at the top or inside a package, and one folder further down. */
function pythonTestFolders(root: string): string[] {
  const inside = (folder: string) => namesIn(folder).map((name) => join(folder, name));
  const packages = [root, join(root, 'src')].flatMap(inside).filter((path) => existsSync(join(path, '__init__.py')));
  const folders = [root, ...packages].flatMap((owner) => ['test', 'tests', 'testing'].map((name) => join(owner, name)));
  // Further down, a project in another language may keep Python as its tests' input.
  const isPython = packages.length > 0 || ['pyproject.toml', 'setup.py'].some((name) => existsSync(join(root, name)));
  return [root, ...packages, ...folders, ...(isPython ? folders.flatMap(inside) : [join(root, 'tests/unit')])];
}

function pythonGuards(root: string): Guard[] {
  const configured = ['pyproject.toml', 'setup.cfg', 'tox.ini'].some((name) =>
    /^\[(tool[.:])?pytest/m.test(readText(join(root, name)) ?? ''),
  );
  const names = pythonTestFolders(root).flatMap((folder) => namesIn(folder));
  if (!configured && !names.some((name) => /^(pytest\.ini|conftest\.py|test_.*\.py|.*_test\.py)$/.test(name)))
    return [];
  const python = ['.venv/bin/python', 'venv/bin/python'].find((path) => existsSync(join(root, path))) ?? 'python3';
  return [{ name: 'pytest', command: `${python} -m pytest -q` }];
}

function makeGuards(makefile: string): Guard[] {
  const first = (...targets: string[]) => targets.find((name) => new RegExp(`^${name}\\s*:(?!=)`, 'm').test(makefile));
  return [first('build', 'all'), first('test', 'check')]
    .filter((target) => target !== undefined)
    .map((target) => ({ name: `make ${target}`, command: `make ${target}` }));
}

/** It builds outside the project, where the sources that CMake generates are neither measured nor left behind. */
const CMAKE = `out=$(mktemp -d) && trap 'rm -rf "$out"' EXIT && cmake -S . -B "$out" && cmake --build "$out" --parallel 4`;

const isInstalled = (program: string): boolean =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));

/** If CMake defines tests, a Makefile either wraps them or is a simpler build that leaves most of them out. */
function makeOrCmakeGuards(root: string): Guard[] {
  const makefile =
    ['GNUmakefile', 'makefile', 'Makefile'].map((name) => readText(join(root, name))).find(Boolean) ?? '';
  const make = makeGuards(makefile);
  const lists = readText(join(root, 'CMakeLists.txt')) ?? '';
  const hasTests = /^\s*(enable_testing\s*\(|include\s*\(\s*CTest\b)/im.test(lists);
  const wrapsCmake = /\b(cmake|ctest)\b/i.test(makefile.replace(/#.*/g, ''));
  if (!lists || (make.length > 0 && (!hasTests || wrapsCmake || !isInstalled('cmake')))) return make;
  return hasTests
    ? [{ name: 'ctest', command: `${CMAKE} && cd "$out" && ctest --output-on-failure` }]
    : [{ name: 'cmake', command: CMAKE }];
}

/** The project's build, type check and tests. Make and CMake mostly serve the others, so they come last. */
export function findGuards(root: string, top: string): Guard[] {
  const ifThere = (file: string, ...commands: string[]) =>
    existsSync(join(root, file)) ? commands.map((command) => ({ name: command.replace(' ./...', ''), command })) : [];
  const guards = [
    ...nodeGuards(root, top),
    ...pythonGuards(root),
    ...ifThere('Cargo.toml', 'cargo test'),
    ...ifThere('go.mod', 'go build ./...', 'go test ./...'),
  ];
  return guards.length > 0 ? guards : makeOrCmakeGuards(root);
}
