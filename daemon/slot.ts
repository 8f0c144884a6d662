import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../engine/errors.js';
import { failureOf, runCommand } from '../engine/process/command.js';
import { agentEnvironment, redact } from '../engine/system/environment.js';
import { toJson } from '../engine/system/files.js';
import { FORMAT_VERSION, kaizenHome } from '../engine/system/package.js';
import { oneLine } from '../engine/system/text.js';
import { daemonVariables } from '../wiring/config.js';
import type { Schedule, SlotResult } from '../wiring/schedules/records.js';
import { recordResult } from '../wiring/schedules/state.js';
import { changeSchedules } from '../wiring/schedules/store.js';
import { iso } from '../wiring/schedules/wall-clock.js';
import { runWorker, type WorkerExit } from './child.js';
import type { SlotReport } from './night/serve.js';
import type { Job } from './night/worker.js';

const MAX_CRASHES = 3;
/** How long the --notify command may still run after the daemon is told to stop. */
const NOTIFY_GRACE_MS = 5000;

function later(stop: AbortSignal): AbortSignal {
  const controller = new AbortController();
  const abort = () => setTimeout(() => controller.abort(new Error('the daemon stopped')), NOTIFY_GRACE_MS).unref();
  if (stop.aborted) abort();
  else stop.addEventListener('abort', abort);
  return controller.signal;
}

const NOTIFY_TIMEOUT_MS = 60_000;

/** Gives the schedule's `--notify` command the summary. Returns what went wrong, if anything did. */
async function notify(schedule: Schedule, served: SlotReport, signal: AbortSignal): Promise<string | undefined> {
  const { id, project, profile, paused, failures } = schedule;
  const { outcome, message, run_id, summary, notes = [] } = served;
  if (!schedule.notify || (!summary && outcome !== 'failed')) return undefined;
  const error = served.error ?? { code: 'system', message };
  const about = summary ?? { format_version: FORMAT_VERSION, profile, run_id, status: 'failed', error, project };
  const report = summary && join(summary.trail, 'report.md');
  const result = await runCommand(schedule.notify, {
    cwd: existsSync(project) ? project : kaizenHome(),
    env: { ...agentEnvironment(), ...daemonVariables(), KAIZEN_REPORT: report && existsSync(report) ? report : '' },
    input: toJson({ ...about, schedule: { id, outcome, message, notes, failures, paused }, request: served.request }),
    timeoutMs: NOTIFY_TIMEOUT_MS,
    signal,
  });
  const failure = failureOf(result, NOTIFY_TIMEOUT_MS);
  return failure && oneLine(redact(`The --notify command ${failure.how}. ${failure.output}`), 400);
}

/** Runs the worker, and restarts it after a crash a few times. Returns `undefined` if the daemon stops first. */
async function serve(job: Job, stop: AbortSignal, log: (text: string) => void): Promise<SlotReport | undefined> {
  for (let crashes = 1; !stop.aborted; crashes++) {
    const ending = await runWorker(job, stop, log).catch(
      (error): WorkerExit => ({ crash: `Its process did not start: ${messageOf(error)}`, hung: false, run_id: null }),
    );
    if (ending.served || stop.aborted) return ending.served;
    if (ending.hung || crashes === MAX_CRASHES)
      return { outcome: 'failed', message: ending.crash, run_id: ending.run_id };
    log(`${ending.crash} Trying again.`);
  }
  return undefined;
}

/** Runs a claimed slot, stores its result and sends the notification. If interrupted, the slot stays claimed. */
export async function runSlot(job: Job, stop: AbortSignal, log: (text: string) => void) {
  const { slot } = job.claim;
  const served = await serve(job, stop, log);
  if (!served) {
    log('Interrupted. The daemon goes on with it at its next start.');
    return undefined;
  }
  const { outcome, message, run_id, notes = [] } = served;
  const result: SlotResult = { slot, at: iso(Date.now()), outcome, message, run_id, notes };
  const isOurs = ({ id, created_at }: Schedule) => id === job.schedule.id && created_at === job.schedule.created_at;
  // A schedule that was removed meanwhile still reports on its last run.
  const { schedule, isPausedNow } = await changeSchedules((schedules) => {
    const stored = schedules.find(isOurs) ?? job.schedule;
    return { schedule: stored, isPausedNow: recordResult(stored, result) };
  });
  log(`${outcome}: ${message}${served.error?.fix ? ` (${served.error.fix})` : ''}`);
  if (isPausedNow) log(`Paused: ${schedule.paused?.reason}. Once that is fixed: kaizen schedule resume ${schedule.id}`);

  const problem = await notify(schedule, served, later(stop)).catch(
    (error) => `The --notify command did not finish: ${messageOf(error)}.`,
  );
  if (!problem) return result;
  log(problem);
  await changeSchedules((schedules) => schedules.find(isOurs)?.results.at(-1)?.notes.push(problem));
  return { ...result, notes: [...notes, problem] };
}
