import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { CommandResult } from '../process/command.js';
import { failureOf } from '../process/command.js';
import type { Turn } from '../process/turns.js';
import { inTurn } from '../process/turns.js';
import type { Purpose } from '../process/watched.js';
import { runWatched } from '../process/watched.js';
import { projectEnvironment, variablesIn, withoutForgeTokens } from '../system/environment.js';
import { remove, sha256 } from '../system/files.js';
import { scriptsFolder } from '../trail/pins.js';
import type { Trail } from '../trail/trail.js';
import { whileThere } from '../workspace/place.js';
import { type Launch, launchOf } from '../workspace/sandbox.js';
import type { CommandFolder } from '../workspace/workspace.js';

/** For a command that has not run before. */
const FIRST_TIMEOUT_MS = 30 * 60_000;
export const SHORTEST_TIMEOUT_MS = 60_000;

export const timeoutAfter = (firstMs: number | undefined): number =>
  firstMs === undefined ? FIRST_TIMEOUT_MS : Math.max(SHORTEST_TIMEOUT_MS, 5 * firstMs);

/** These install packages and read the user's own records, so they need the network and the home folder. */
const OUTSIDE_SANDBOX: readonly Purpose['role'][] = ['set-up', 'source'];

/**
 * Runs one of the project's commands: logged, without API keys, in the run's sandbox if it has one, and never during
 * another run's noisy sample.
 */
export type Shell = (
  command: string | readonly string[],
  folder: CommandFolder,
  options: Omit<Purpose, 'folder'> & { timeoutMs: number; turn?: Turn },
) => Promise<CommandResult>;

export function shellFor(trail: Trail, signal: AbortSignal, note: (text: string) => void, hidesTokens = false): Shell {
  const onWait = () => note("waiting for another kaizen run's measurement or guard");
  // Its path is short, since sockets made in it have a limit of about 100 characters on theirs.
  const temporary = () => join(tmpdir(), `kaizen-${sha256(trail.folder).slice(0, 10)}`);
  return (command, { root, env: own }, { timeoutMs, turn = 'shared', ...purpose }) =>
    inTurn(turn, signal, onWait, async () => {
      // A new temporary folder, so that the code under test cannot carry answers from one sample to the next.
      const TMPDIR = temporary();
      remove(TMPDIR);
      mkdirSync(TMPDIR, { recursive: true, mode: 0o700 });
      trail.restore();
      const { pr, profile } = trail.state.settings;
      const { sandbox, workspace } = profile;
      const named = [...(sandbox ? sandbox.env : []), ...variablesIn(command)];
      const env = {
        ...(pr || hidesTokens ? withoutForgeTokens(projectEnvironment(), named) : projectEnvironment()),
        ...own,
        KAIZEN_PROFILE_DIR: scriptsFolder(trail.state.settings, trail),
        TMPDIR,
      };
      const jobIn = () => ({
        sandbox,
        project: trail.project,
        measurers: [trail.folder, join(trail.workFolder, 'script')],
        links: workspace.link,
        temporary: TMPDIR,
      });
      try {
        return await whileThere(trail.workFolder, root, async () => {
          const isConfined = sandbox && !OUTSIDE_SANDBOX.includes(purpose.role);
          const launch: Launch = isConfined
            ? await launchOf(jobIn(), command, { root, env: own }, env)
            : { command, env };
          const options = { cwd: root, env: launch.env, timeoutMs, signal };
          return runWatched(launch.command, options, { shownAs: launch.shownAs, ...purpose, folder: trail.folder });
        });
      } finally {
        remove(TMPDIR);
      }
    });
}

/** Runs `workspace.setup`. Returns how it failed, if it did. */
export async function runSetup(command: string, folder: CommandFolder, shell: Shell, note: (text: string) => void) {
  note(`setting up: ${command}`);
  return failureOf(await shell(command, folder, { timeoutMs: FIRST_TIMEOUT_MS, role: 'set-up' }), FIRST_TIMEOUT_MS);
}

export function setupError(
  command: string,
  { how, output }: { how: string; output: string },
  advice = '',
): KaizenError {
  return new KaizenError(
    'guard',
    `workspace.setup (\`${command}\`) ${how}\n${output}`.trimEnd(),
    `Make it pass. ${advice}`.trimEnd(),
  );
}
