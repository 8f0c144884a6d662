// Adding work, now or on a schedule; cancelling it; and trying it again.
import { randomBytes } from 'node:crypto';
import type { Job } from 'bullmq';
import { KaizenError } from '../engine/errors.js';
import { sha256 } from '../engine/system/files.js';
import type { Order } from '../wiring/fleet/order.js';
import { isGitUrl, namesOf, shownUrl } from '../wiring/fleet/urls.js';
import type { Timing } from '../wiring/schedules/records.js';
import { endOf, latestSlot } from '../wiring/schedules/slots.js';
import { Money } from './money.js';
import {
  jobOptions,
  KEPT_SECONDS,
  KEY_SECONDS,
  keyOf,
  progressOf,
  type QueuedJob,
  type ScheduleData,
  type Store,
  UNFINISHED,
} from './store.js';

const DAY_MS = 86_400_000;

export async function addBatch(store: Store, order: Order, repos: readonly string[]) {
  const batch = `batch-${randomBytes(4).toString('hex')}`;
  const skipped = await store.addBatch(batch, order, repos);
  return { batch, added: repos.length - skipped.length, skipped };
}

/** Adding the same profile, ref, scope and label again replaces the schedule, so that its pull requests go on. */
export async function addSchedule(store: Store, order: Order, repos: string[], timing: Timing, name?: string) {
  const { profile, ref, label, options } = order;
  const id =
    name ??
    `fleet-${profile.replace(/[^\w.-]/g, '')}-${sha256(JSON.stringify([ref, label, options.scope, options.measure])).slice(0, 6)}`;
  const replaced = (await store.schedules.getJobScheduler(id))?.template?.data?.repos.length;
  const data = { order: { ...order, schedule: id }, repos, timing };
  const { jobId: _, ...retries } = jobOptions(undefined);
  const opts = { ...retries, removeOnComplete: true };
  await store.schedules.upsertJobScheduler(id, { pattern: timing.cron, tz: timing.timezone }, { name: id, data, opts });
  return { schedule: id, replaced };
}

/** Turns one of a schedule's times into a batch. */
export async function startBatch(store: Store, { id = '', data }: Job<ScheduleData>): Promise<void> {
  const { order, repos, timing } = data;
  // BullMQ ends the id with the time that the job is for.
  const due = Number(id.split(':').at(-1));
  // Cron has no way to say "every other week".
  if (due - (latestSlot(timing, due) ?? 0) > DAY_MS) return;
  const end = endOf(timing, due);
  const until = end === undefined ? undefined : new Date(end).toISOString();
  await store.addBatch(`batch-${sha256(id).slice(0, 8)}`, { ...order, until }, repos);
}

const sameRepository = (a: string, b: string): boolean =>
  [a, b].every(isGitUrl) && namesOf(a).join('/') === namesOf(b).join('/');

/** The jobs that these names mean; with no names, all. A name that means none is a mistake, unless it is among `others`. */
function pick(jobs: QueuedJob[], names: readonly string[], kind: string, others: readonly string[] = []): QueuedJob[] {
  const means = (name: string) => (job: QueuedJob) =>
    [job.id, job.data.batch, job.data.profile, progressOf(job).run_id].includes(name) ||
    sameRepository(name, job.data.repo);
  const unknown = names.find((name) => !others.includes(name) && !jobs.some(means(name)));
  if (unknown === undefined)
    return names.length === 0 ? jobs : jobs.filter((job) => names.some((name) => means(name)(job)));
  const fix = 'Name a job, batch, run, profile or repository, as `kaizen fleet status` lists them.';
  throw new KaizenError('usage', `"${shownUrl(unknown)}" means no job that is ${kind}`, fix);
}

/** The copy comes first, so that a job is never in neither queue. False if a worker has the job. */
async function move(job: QueuedJob, to: Store['cancelled']): Promise<boolean> {
  const copy = await to.add(job.name, job.data, { ...jobOptions(job.id), timestamp: job.timestamp });
  await copy.updateProgress({ ...progressOf(job), note: undefined, passed_at: undefined });
  try {
    await job.remove();
    return true;
  } catch {
    await copy.remove();
    return false;
  }
}

/** Takes waiting jobs off their queue, and asks running ones to end. A schedule goes only if it is named. */
export async function cancelJobs(store: Store, names: readonly string[]) {
  const known = (await store.schedules.getJobSchedulers()).map(({ key }) => key);
  const jobs = pick(await store.allJobs([...UNFINISHED]), names, 'waiting or running', known);
  const schedules = known.filter((id) => names.includes(id));
  for (const id of schedules) await store.schedules.removeJobScheduler(id);
  await store.cancelled.clean(KEPT_SECONDS * 1000, 0, 'wait');
  // All of them first, so that no worker starts one while the others are moved.
  await Promise.all(jobs.map(({ id }) => store.redis.set(keyOf('cancel', id), 1, 'EX', KEY_SECONDS)));
  const moved = await Promise.all(
    jobs.map(async (job) => {
      const isMoved = await move(job, store.cancelled);
      if (isMoved) await new Money(store, job).writeOff();
      return isMoved;
    }),
  );
  const cancelled = moved.filter(Boolean).length;
  return { cancelled, stopping: jobs.length - cancelled, schedules, schedules_left: known.length - schedules.length };
}

/** Without names, the jobs that failed. Cancelled ones have to be named. */
export async function retryJobs(store: Store, names: readonly string[]) {
  const wasCancelled = (job: QueuedJob) => job.returnvalue?.state === 'cancelled';
  const cancelled =
    names.length > 0
      ? [...(await store.cancelled.getWaiting()), ...(await store.allJobs(['completed'])).filter(wasCancelled)]
      : [];
  const jobs = pick([...(await store.allJobs(['failed'])), ...cancelled], names, 'failed or cancelled');
  await Promise.all(
    jobs.map(async (job) => {
      await store.redis.del(keyOf('cancel', job.id));
      if (job.finishedOn)
        await job.retry(wasCancelled(job) ? 'completed' : 'failed', {
          resetAttemptsMade: true,
          resetAttemptsStarted: true,
        });
      else await move(job, store.jobs(job.data.label));
    }),
  );
  return { retried: jobs.length };
}
