import { messageOf } from '../engine/errors.js';
import { type Ending, inChild } from './child.js';
import { settle } from './ledger.js';
import type { Served } from './night/serve.js';
import type { Job } from './night/worker.js';
import { notify } from './notify.js';
import type { Schedule, SlotResult } from './records.js';
import { changeSchedules } from './store.js';
import { iso } from './wall-clock.js';

const MAX_CRASHES = 3;
/** What a notification still gets once the daemon is told to stop. */
const LAST_WORDS_MS = 5000;

function later(stop: AbortSignal): AbortSignal {
  const controller = new AbortController();
  const abort = () => setTimeout(() => controller.abort(new Error('the daemon stopped')), LAST_WORDS_MS).unref();
  if (stop.aborted) abort();
  else stop.addEventListener('abort', abort);
  return controller.signal;
}

/** A run whose process died is resumed at once, a few times. Nothing if the daemon stops first. */
async function serve(job: Job, stop: AbortSignal, log: (text: string) => void): Promise<Served | undefined> {
  for (let crashes = 1; !stop.aborted; crashes++) {
    const ending = await inChild(job, stop, log).catch(
      (error): Ending => ({ crash: `Its process did not start: ${messageOf(error)}`, hung: false, run_id: null }),
    );
    if (ending.served || stop.aborted) return ending.served;
    if (ending.hung || crashes === MAX_CRASHES)
      return { outcome: 'failed', message: ending.crash, run_id: ending.run_id };
    log(`${ending.crash} Trying again.`);
  }
  return undefined;
}

/** Sees a claimed slot through: its run, its result and the notification. Without a result it stays claimed. */
export async function attendSlot(job: Job, stop: AbortSignal, log: (text: string) => void) {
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
    return { schedule: stored, isPausedNow: settle(stored, result) };
  });
  log(`${outcome}: ${message}${served.error?.fix ? ` (${served.error.fix})` : ''}`);
  if (isPausedNow) log(`Paused: ${schedule.paused?.reason}. Once mended: kaizen schedule resume ${schedule.id}`);

  const problem = await notify(schedule, served, later(stop)).catch(
    (error) => `The --notify command did not finish: ${messageOf(error)}.`,
  );
  if (!problem) return result;
  log(problem);
  await changeSchedules((schedules) => schedules.find(isOurs)?.results.at(-1)?.notes.push(problem));
  return { ...result, notes: [...notes, problem] };
}
