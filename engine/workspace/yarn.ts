// Yarn's Plug'n'Play has no folder to link, and its map of packages holds paths relative to where it was installed.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { failureOf } from '../process/command.js';
import { runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';

const INSTALL = 'yarn install --immutable';
const TIMEOUT_MS = 30 * 60_000;

/** Where a project has been installed that way: its own folder, or the repository's top. Relative to the top. */
export const plugNPlayFolder = (top: string, prefix: string): string | undefined =>
  [prefix, ''].find((at) => ['.pnp.cjs', 'yarn.lock'].every((name) => existsSync(join(top, at, name))));

/** Gives a copy of such a folder a map of its own. The packages come from Yarn's cache. */
export async function installPlugNPlay(folder: string, logs: string): Promise<void> {
  const options = { cwd: folder, env: projectEnvironment(), timeoutMs: TIMEOUT_MS };
  const result = await runWatched(INSTALL, options, { folder: logs, role: 'set-up' });
  const failure = failureOf(result, TIMEOUT_MS);
  if (!failure) return;
  throw new KaizenError(
    'guard',
    `the project uses Yarn's Plug'n'Play, and \`${INSTALL}\` ${failure.how} in kaizen's copy of it:\n${failure.output}`,
    'Run `yarn install` and commit yarn.lock, or name your own install command in workspace.setup.',
  );
}
