import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { oneLine, shellWord } from '../system/text.js';
import { type CommandOptions, type CommandResult, runCommand } from './command.js';
import { CommandLog } from './log.js';
import { noteIn } from './running.js';
import type { Role } from './slow.js';
import type { Tree } from './tree.js';
import { cpuMsOf } from './tree.js';

/** What a command is for, and where its log goes. */
export interface Purpose {
  /** A run's folder, or one for measurements outside a run. */
  folder: string;
  role: Role;
  /** Gives commands of one role that run at the same time a log each. */
  number?: number;
  /** In place of a command line that would tell the user nothing. */
  shownAs?: string;
  /** Its output is neither stored nor shown. */
  isPrivate?: boolean;
}

const SLOW_SECONDS = 10;
/** In multiples of the time after which a command is slow. */
const STALLED = 6;
const TICK = 0.1;
const TICKS_PER_CPU_SAMPLE = 5;
/** Even an idle runtime wakes for its timers. */
const IDLE_CPU_SHARE = 0.005;

function slowMs(): number {
  const given = process.env.KAIZEN_SLOW_SECONDS;
  const seconds = Number(given || SLOW_SECONDS);
  if (seconds >= 0.1 && seconds <= 3600) return seconds * 1000;
  throw new KaizenError('usage', `KAIZEN_SLOW_SECONDS is "${given}"`, 'Set it to a number from 0.1 to 3600.');
}

/** A model may be sent to the other logs, so the holdout's is not among them. */
const logPathOf = ({ folder, role, number }: Purpose): string =>
  join(folder, role === 'holdout' ? '' : 'logs', `${role}${number ? `-${number}` : ''}.log`);

/** Tells whether a tree has worked since the last call. Where that cannot be known, it may have. */
function cpuWatcher(intervalMs: number): (tree: Tree) => boolean {
  let before = 0;
  return (tree) => {
    const now = cpuMsOf(tree);
    if (now === undefined) return true;
    // The total falls when a process ends, which is a sign of life too.
    const change = Math.abs(now - before);
    before = now;
    return change > intervalMs * IDLE_CPU_SHARE;
  };
}

const endingOf = ({ timedOut, exitCode, ms }: CommandResult): string =>
  `${timedOut ? 'timed out' : `exit code ${exitCode}`} after ${(ms / 1000).toFixed(1)} s`;

/** Runs a command of the user's like {@link runCommand}, logs its output, and makes it known once it is slow. */
export async function runWatched(
  command: string | readonly string[],
  options: CommandOptions,
  purpose: Purpose,
): Promise<CommandResult> {
  const slow = slowMs();
  const line = purpose.shownAs ?? (typeof command === 'string' ? command : command.map(shellWord).join(' '));
  const log = purpose.isPrivate ? undefined : new CommandLog(logPathOf(purpose), line);
  const note = noteIn(purpose.folder);
  const hasWorked = cpuWatcher(slow * TICK * TICKS_PER_CPU_SAMPLE);
  const [started, started_at] = [performance.now(), new Date().toISOString()];
  let [activeAt, ticks, ending] = [started, 0, 'interrupted'];
  let timer: NodeJS.Timeout | undefined;

  const tick = (tree: Tree) => {
    const now = performance.now();
    if (++ticks % TICKS_PER_CPU_SAMPLE === 0 && hasWorked(tree)) activeAt = now;
    if (now - started < slow) return;
    log?.flush();
    note.update({
      role: purpose.role,
      command: oneLine(redact(line), 100),
      started_at,
      seconds: Math.floor((now - started) / 1000),
      timeout_seconds: Math.round(options.timeoutMs / 1000),
      last_line: log?.lastLine ?? null,
      log: log?.path ?? null,
      idle_seconds: Math.floor((now - activeAt) / 1000),
      stalled: now - activeAt >= slow * STALLED,
    });
  };
  try {
    const result = await runCommand(command, {
      ...options,
      onStart(tree) {
        timer = setInterval(tick, slow * TICK, tree);
      },
      onOutput(from, chunk) {
        activeAt = performance.now();
        log?.add(from, chunk);
      },
    });
    ending = endingOf(result);
    return result;
  } finally {
    clearInterval(timer);
    note.withdraw();
    log?.end(ending);
  }
}
