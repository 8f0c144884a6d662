// Yarn's Plug'n'Play has no folder to link, and its map of packages holds paths relative to where it was installed.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { projectEnvironment } from '../system/environment.js';
import { runCommand } from '../system/process.js';
import { lastLines, plain } from '../system/text.js';

const INSTALL = 'yarn install --immutable';
const INSTALL_MINUTES = 30;

/** Where a project has been installed that way: its own folder, or the repository's top. Relative to the top. */
export const plugNPlayFolder = (top: string, prefix: string): string | undefined =>
  [prefix, ''].find((at) => ['.pnp.cjs', 'yarn.lock'].every((name) => existsSync(join(top, at, name))));

/** Gives a copy of such a folder a map of its own. The packages come from Yarn's cache. */
export async function installPlugNPlay(folder: string): Promise<void> {
  const options = { cwd: folder, env: projectEnvironment(), timeoutMs: INSTALL_MINUTES * 60_000 };
  const { exitCode, timedOut, stdout, stderr } = await runCommand(INSTALL, options);
  if (exitCode === 0) return;
  const why = timedOut ? `it did not end within ${INSTALL_MINUTES} minutes` : lastLines(plain(stdout + stderr), 6);
  throw new KaizenError(
    'guard',
    `the project uses Yarn's Plug'n'Play, and \`${INSTALL}\` failed in kaizen's copy of it:\n${why}`,
    'Run `yarn install` and commit yarn.lock, or name your own install command in workspace.setup.',
  );
}
