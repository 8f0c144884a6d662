import { explain } from '../engine/errors.js';
import type { FleetJob, FleetStatus, FleetWorker, JobState } from '../pages/fleet-data.js';
import { mirrorRuns } from '../wiring/fleet/arrivals.js';
import { isGitUrl, shownUrl } from '../wiring/fleet/urls.js';
import { slotAfter } from '../wiring/schedules/slots.js';
import { describeTiming } from '../wiring/schedules/timing.js';
import { spentBy } from './money.js';
import { progressOf, type QueuedJob, type Store, UNFINISHED } from './store.js';

const FETCHES_AT_ONCE = 8;

function rowOf(job: QueuedJob, state: JobState, workers: readonly FleetWorker[]): FleetJob {
  const { batch, repo, profile, label } = job.data;
  const { run_id, summary, branch, pull_request, note, worker } = { ...progressOf(job), ...job.returnvalue };
  const isUnserved = state === 'waiting' && !workers.some(({ labels }) => !label || labels.includes(label));
  const lacking = label ? `no worker has the label ${label}` : 'no worker is running';
  return {
    id: job.id ?? '',
    batch,
    repo: isGitUrl(repo) ? repo : shownUrl(repo),
    profile,
    label: label ?? null,
    state,
    run_id: run_id ?? null,
    branch: branch ?? null,
    pull_request: pull_request ?? null,
    summary: summary ?? null,
    error: (!job.returnvalue && job.failedReason) || null,
    note: note ?? (isUnserved ? lacking : null),
    worker: worker ?? null,
  };
}

async function schedulesOf(store: Store): Promise<FleetStatus['schedules']> {
  return (await store.schedules.getJobSchedulers()).flatMap(({ key, template }) => {
    if (!template?.data) return [];
    const { order, repos, timing } = template.data;
    const next = slotAfter(timing, Date.now());
    return {
      id: key,
      profile: order.profile,
      repos: repos.length,
      when: describeTiming(timing),
      next_at: next ? new Date(next).toISOString() : null,
    };
  });
}

export async function statusOf(store: Store): Promise<FleetStatus> {
  // One read of each queue, so that a job which changes its state meanwhile is listed once.
  const jobs = await store.allJobs([...UNFINISHED, 'completed', 'failed']);
  const active = new Set((await store.allJobs(['active'])).map(({ id }) => id));
  const [workers, cancelled] = [await store.workers(), await store.cancelled.getWaiting()];
  const stateOf = (job: QueuedJob): JobState => {
    if (job.queueName === store.cancelled.name) return 'cancelled';
    return job.finishedOn ? (job.returnvalue?.state ?? 'failed') : active.has(job.id) ? 'running' : 'waiting';
  };
  const all = [...new Map([...cancelled, ...jobs].map((job) => [job.id, job])).values()];
  all.sort(
    (a, b) =>
      a.timestamp - b.timestamp || (a.id ?? '').length - (b.id ?? '').length || ((a.id ?? '') < (b.id ?? '') ? -1 : 1),
  );
  const batches = [...new Map(all.map((job) => [job.data.batch, job]))].map(async ([id, { data, timestamp }]) => ({
    id,
    profile: data.profile,
    added_at: new Date(timestamp).toISOString(),
    spent_usd: await spentBy(store.redis, id),
    limit_usd: (await store.order(id).catch(() => undefined))?.usd ?? null,
  }));
  return {
    queue: store.shown,
    jobs: all.map((job) => rowOf(job, stateOf(job), workers)),
    batches: await Promise.all(batches),
    workers,
    schedules: await schedulesOf(store),
  };
}

export const isOpen = ({ state }: FleetJob): boolean => state === 'waiting' || state === 'running';

/** Fetches the trails of the jobs that have ended, for `kaizen history --all`. Says which it could not fetch. */
export async function fetchEnded(jobs: readonly FleetJob[]): Promise<string[]> {
  const runs = new Map<string, string[]>();
  for (const { repo, run_id, summary } of jobs.filter((job) => !isOpen(job)))
    if (run_id && isGitUrl(repo) && /^(done|failed)$/.test(summary?.status ?? ''))
      runs.set(repo, [...(runs.get(repo) ?? []), run_id]);
  const [left, problems] = [runs.entries(), [] as string[]];
  const fetchSome = async () => {
    for (const [repo, ids] of left)
      await mirrorRuns(repo, ids).catch((error) =>
        problems.push(`The runs of ${repo} are not in the history: ${explain(error).message}`),
      );
  };
  await Promise.all(Array.from({ length: FETCHES_AT_ONCE }, fetchSome));
  return problems;
}
