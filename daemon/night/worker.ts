// The worker process for one slot. It reads its job from stdin, and prints one JSON message a line.
// Its path must stay: a daemon of an older release that outlives an upgrade still starts it.
import { json } from 'node:stream/consumers';
import { explain } from '../../engine/errors.js';
import type { Run } from '../../engine/index.js';
import { progressLine } from '../../engine/index.js';
import { followRunning } from '../../engine/process/running.js';
import { describeSlow } from '../../engine/process/slow.js';
import { redact } from '../../engine/system/environment.js';
import type { Claim, Schedule } from '../../wiring/schedules/records.js';
import { type SlotReport, serveSlot } from './serve.js';

export interface Job {
  schedule: Schedule;
  claim: Claim;
}

/** What the worker sends to the daemon. An empty message is a heartbeat. */
export interface Message {
  log?: string;
  run_id?: string;
  served?: SlotReport;
}

const HEARTBEAT_MS = 10_000;
/** The longest that a healthy run is quiet is six hours, while it waits for a rate limit. */
const MAX_QUIET_MS = 7 * 3600_000;
const OVERTIME_MS = 10 * 60_000;

let followed: Run | undefined;
let quietMs = 0;
let isSuspended = false;

const send = (message: Message, then?: () => void) => process.stdout.write(`${JSON.stringify(message)}\n`, then);

function follow(run: Run): void {
  followed = run;
  const verb = run.step === 'prepare' ? 'Started' : 'Resumed';
  send({ run_id: run.id, log: `${verb} ${run.id} in ${run.project}` });
  followRunning(run.folder, (_all, news) => {
    for (const slow of news) if (slow.stalled) send({ log: describeSlow(slow) });
  });
  run.listeners.add((progress) => {
    quietMs = 0;
    if (progress.type !== 'event') return;
    const log = progress.event.type === 'warned' ? progress.event.text : progressLine(run.state, progress.event);
    if (log) send({ log: redact(log) });
  });
}

/** Sends a heartbeat unless the run is stuck. Without heartbeats, the daemon kills this process. */
function heartbeat(): void {
  quietMs += HEARTBEAT_MS;
  const limit = (followed?.state.profile.limits.minutes ?? Number.POSITIVE_INFINITY) * 60_000;
  const isOverdue = followed?.isOwned && followed.clock.activeMs > limit + OVERTIME_MS;
  if (quietMs < MAX_QUIET_MS && !isOverdue) send({});
}

function failure(thrown: unknown): SlotReport {
  const { code, message, fix } = explain(thrown);
  const error = { code, message: redact(message), fix };
  // `busy` means that another run holds the project, which must not count as a failure of the schedule.
  const outcome = code === 'busy' ? 'skipped' : 'failed';
  return { outcome, message: error.message, run_id: followed?.id ?? null, notes: fix ? [fix] : [], error };
}

process.on('SIGTERM', () => {
  isSuspended = true;
  if (!followed?.isOwned) process.exit(0);
  followed.interrupt('suspend');
});
setInterval(heartbeat, HEARTBEAT_MS);

const { schedule, claim } = (await json(process.stdin)) as Job;
const served = await serveSlot(schedule, claim, follow).catch((error) => (isSuspended ? undefined : failure(error)));
send({ served }, () => process.exit(0));
