import { basename, join } from 'node:path';
import { failureOf } from '../../system/failure.js';
import { entryAt, remove, walk } from '../../system/files.js';
import { Checkout } from '../../workspace/checkout.js';
import { DEPENDENCY_FOLDER } from '../../workspace/project.js';
import type { Site } from '../../workspace/workspace.js';
import { FIRST_TIMEOUT_MS } from '../lab.js';
import type { Run } from '../run.js';

/** What test runners leave, and no measurer depends on. */
const LITTER =
  /^(__pycache__|\.(pytest|mypy|ruff)_cache|\.?coverage|\.nyc_output|\.eslintcache|.*\.(log|tsbuildinfo|egg-info))$/;
const BUILD_FOLDER = /^(dist|_?build|out|lib|bin|target|\.next)$/;
const BUILDS = /\b(build\w*|compile|make|tsc|esbuild|webpack|rollup|g?cc|clang|javac|rustc)\b|\b[cg]\+\+/;

export const isOutput = (path: string): boolean =>
  !LITTER.test(basename(path)) && !DEPENDENCY_FOLDER.test(basename(path));

/** What `workspace.setup` made there, other than dependencies. */
export function madeBySetup(run: Run, site: Site): string[] {
  if (!(site instanceof Checkout) || !run.state.profile.workspace.setup) return [];
  return (site.furnishing?.made ?? []).filter(
    (path) => isOutput(path) && !entryAt(join(site.top, path))?.isSymbolicLink(),
  );
}

/** Differs once anything at or below this path was written. */
export function stampOf(site: Site, path: string): string {
  const at = join(site instanceof Checkout ? site.top : site.root, path);
  return ['', ...walk(at, () => false)].map((file) => entryAt(join(at, file))?.ctimeMs).join();
}

/**
 * What the set-up built and no guard builds again would still be the first commit's. So a set-up that builds runs
 * again for other code; one that only fetches data does not. Returns how it failed, if it did.
 */
export async function setUpAgain(run: Run, site: Site, builtByGuards: readonly string[]) {
  const { setup: command = '' } = run.state.profile.workspace;
  const made = madeBySetup(run, site);
  const folders = made.filter((path) => BUILD_FOLDER.test(basename(path)));
  const built = folders.length > 0 || !BUILDS.test(command) ? folders : made;
  if (!(site instanceof Checkout) || built.every((path) => builtByGuards.includes(path))) return undefined;
  run.note(`setting up: ${command}`);
  // Cargo rebuilds what changed by itself, and a build from nothing takes minutes.
  for (const path of folders) if (!entryAt(join(site.top, path, '.rustc_info.json'))) remove(join(site.top, path));
  const result = await run.lab.execute(command, site, FIRST_TIMEOUT_MS, 'shared', { role: 'set-up' });
  const failure = failureOf(result, FIRST_TIMEOUT_MS);
  return failure && { guard: { name: 'workspace.setup', command }, ...failure };
}
