import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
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

function pythonGuards(root: string): Guard[] {
  const configured = ['pyproject.toml', 'setup.cfg', 'tox.ini'].some((name) =>
    /^\[(tool[.:])?pytest/m.test(readText(join(root, name)) ?? ''),
  );
  const names = ['', 'test', 'tests', 'tests/unit'].flatMap((folder) => namesIn(join(root, folder)));
  if (!configured && !names.some((name) => /^(pytest\.ini|conftest\.py|test_.*\.py|.*_test\.py)$/.test(name)))
    return [];
  const python = ['.venv/bin/python', 'venv/bin/python'].find((path) => existsSync(join(root, path))) ?? 'python3';
  return [{ name: 'pytest', command: `${python} -m pytest -q` }];
}

function makeGuards(root: string): Guard[] {
  const makefile =
    ['GNUmakefile', 'makefile', 'Makefile'].map((name) => readText(join(root, name))).find(Boolean) ?? '';
  const first = (...targets: string[]) => targets.find((name) => new RegExp(`^${name}\\s*:(?!=)`, 'm').test(makefile));
  return [first('build', 'all'), first('test', 'check')]
    .filter((target) => target !== undefined)
    .map((target) => ({ name: `make ${target}`, command: `make ${target}` }));
}

/** The project's build, type check and tests. A Makefile mostly wraps the others, so it is the last resort. */
export function findGuards(root: string, top: string): Guard[] {
  const ifThere = (file: string, ...commands: string[]) =>
    existsSync(join(root, file)) ? commands.map((command) => ({ name: command.replace(' ./...', ''), command })) : [];
  const guards = [
    ...nodeGuards(root, top),
    ...pythonGuards(root),
    ...ifThere('Cargo.toml', 'cargo test'),
    ...ifThere('go.mod', 'go build ./...', 'go test ./...'),
  ];
  return guards.length > 0 ? guards : makeGuards(root);
}
