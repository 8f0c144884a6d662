// Each attempt runs in a process and a folder of its own, so that its work cannot keep the worker from renewing its locks.
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { redact } from '../engine/system/environment.js';
import { namesIn } from '../engine/system/files.js';
import { tryLock } from '../engine/system/lock.js';
import { kaizenHome, packageRoot } from '../engine/system/package.js';
import { lastLines } from '../engine/system/text.js';
import { jobsFolder } from '../wiring/fleet/clones.js';
import type { Coordinator, Report } from '../wiring/fleet/coordinator.js';
import type { Assignment } from '../wiring/fleet/job.js';
import type { FromJob, ToJob } from './job-process.js';

interface Controls {
  /** Kills the process. What it has pushed stays, for the next attempt. */
  abandon: AbortSignal;
  /** Ends the run, with its gains. */
  cancel: AbortSignal;
}

/** Removes the folders of attempts that have ended, also those of a worker that was killed. */
async function sweep(parent: string): Promise<void> {
  for (const name of namesIn(parent).filter((each) => /^job-\w+$/.test(each))) {
    const release = tryLock(join(parent, `${name}.lock`));
    // A dying command may still be writing there; the next sweep tries again.
    if (release) await rm(join(parent, name), { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
    release?.();
  }
}

function talkTo(assignment: Assignment, coordinator: Coordinator, { abandon, cancel }: Controls): Promise<Report> {
  const { KAIZEN_QUEUE: _, ...env } = process.env;
  const child = fork(join(packageRoot, 'dist/fleet/job-process.js'), [], {
    cwd: assignment.folder,
    env: { ...env, KAIZEN_HOME: kaizenHome(), TMPDIR: assignment.folder },
    execArgv: [],
    // Ctrl-C is for the worker, which then hands the job back.
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const send = (message: Assignment | ToJob) => child.send(message, () => {});
  let errorOutput = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    errorOutput = (errorOutput + text).slice(-4000);
  });
  let outcome: { report: Report } | { failure: unknown } | undefined;
  const end = (how: typeof outcome) => {
    outcome ??= how;
    child.kill('SIGKILL');
  };
  child.on('message', (message: FromJob) => {
    if (outcome) return;
    if ('report' in message) return end(message);
    if ('error' in message)
      return end({ failure: new KaizenError(message.error.code, message.error.message, message.error.fix) });
    const method = coordinator[message.method] as (...args: unknown[]) => Promise<unknown>;
    method(...message.args).then(
      (value) => send({ id: message.id, value }),
      (failure) => end({ failure }),
    );
  });
  send(assignment);
  const when = (signal: AbortSignal, act: () => void) =>
    signal.aborted ? act() : signal.addEventListener('abort', act);
  when(cancel, () => send({ cancel: true }));
  when(abandon, () => end({ failure: abandon.reason }));
  return new Promise((resolve, reject) => {
    child.once('error', reject).once('close', (code, signal) => {
      const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
      outcome ??= {
        failure: new KaizenError('system', `its process ${how}. ${redact(lastLines(errorOutput, 6))}`.trim()),
      };
      if ('report' in outcome) resolve(outcome.report);
      else reject(outcome.failure);
    });
  });
}

/** The process is dead when this settles, and dies too if the worker is killed. */
export async function runInChild(
  job: Omit<Assignment, 'folder'>,
  coordinator: Coordinator,
  controls: Controls,
): Promise<Report> {
  const parent = jobsFolder();
  const folder = join(parent, `job-${randomBytes(5).toString('hex')}`);
  const release = tryLock(`${folder}.lock`);
  try {
    mkdirSync(folder, { mode: 0o700 });
    return await talkTo({ ...job, folder }, coordinator, controls);
  } finally {
    release?.();
    await sweep(parent);
  }
}
