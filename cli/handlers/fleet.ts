import { setTimeout as sleep } from 'node:timers/promises';
import { KaizenError } from '../../engine/errors.js';
import { columns, oneLine, plain, plural } from '../../engine/system/text.js';
import { localTime } from '../../engine/trail/history/words.js';
import { byState, type FleetJob, type FleetStatus, moneyOf, resultOf, tally } from '../../pages/fleet-data.js';
import { checkName } from '../../wiring/fleet/order.js';
import type { Call } from '../command.js';
import { EXIT, log, print, say, warn } from '../output.js';
import { openFleet, type QueueFlags } from '../queue.js';

const POLL_MS = 1000;
const MAX_ROWS = 40;

function jobLines(jobs: readonly FleetJob[]): string[] {
  const shown = jobs.toSorted(byState).slice(0, MAX_ROWS);
  const rows = shown.map((job) => [
    job.state,
    job.repo,
    job.pull_request ?? job.branch ?? job.run_id ?? '',
    oneLine(resultOf(job), 100),
  ]);
  const lines = columns(rows).flatMap((line, index) => [
    line,
    ...(shown[index]?.error?.split('\n') ?? []).slice(0, 6).map((text) => `  ${oneLine(text, 300)}`),
  ]);
  return [...lines, ...(jobs.length > MAX_ROWS ? [`and ${jobs.length - MAX_ROWS} more; --json lists all`] : [])];
}

/** An older batch gets one line, and the jobs that still need something. */
function describe({ queue, jobs, batches, workers, schedules }: FleetStatus): string {
  const ofBatches = batches.map((batch) => {
    const { id, profile, added_at } = batch;
    const own = jobs.filter((job) => job.batch === id);
    const listed =
      id === batches.at(-1)?.id ? own : own.filter(({ state }) => state !== 'done' && state !== 'cancelled');
    const money = moneyOf(batch);
    return [
      `${id}, ${profile}, added ${localTime(added_at)}: ${[tally(own), money].filter(Boolean).join('; ')}`,
      ...jobLines(listed).map((line) => `  ${line}`),
    ];
  });
  const ofWorkers = workers.map(
    ({ name, labels, allow }) =>
      `  ${name}${labels.length > 0 ? ` (${labels.join(', ')})` : ''} takes ${allow.join(', ')}`,
  );
  const ofSchedules = schedules.map(({ id, repos, when }) => `${id}: ${plural(repos, 'job')}, ${when}`);
  const parts = [
    ...ofBatches,
    jobs.length > 0 ? [] : ['There are no jobs.'],
    ofSchedules,
    [`${plural(workers.length, 'worker')} on ${queue}`, ...ofWorkers],
  ];
  return plain(
    parts
      .filter(({ length }) => length > 0)
      .map((lines) => lines.join('\n'))
      .join('\n\n'),
  );
}

export async function status(call: Call<QueueFlags & { wait?: boolean; trails: boolean }>): Promise<void> {
  const { address, withQueue, statusOf, isOpen, fetchEnded } = await openFleet(call.flags);
  const { wait, trails } = call.flags;
  /** The batches by which the exit code goes. */
  const awaited = new Set<string | undefined>();
  let last = '';
  const found = await withQueue(
    address,
    async (store) => {
      for (;;) {
        const now = await statusOf(store);
        const open = now.jobs.filter(isOpen);
        if (!wait || open.length === 0) return now;
        for (const { batch } of open) awaited.add(batch);
        const reason = open.every(({ note }) => note) ? ` (${open[0]?.note})` : '';
        const line = tally(now.jobs.filter(({ batch }) => awaited.has(batch))) + reason;
        if (line !== last) say(plain(line));
        last = line;
        // A long list is read less often.
        await sleep(POLL_MS + now.jobs.length);
      }
    },
    wait ? say : undefined,
  );
  print(call, found, () => describe(found));
  if (trails) for (const problem of await fetchEnded(found.jobs)) warn(problem);
  awaited.add(found.batches.at(-1)?.id);
  const worst = (['failed', 'flagged'] as const).find((each) =>
    found.jobs.some(({ batch, state }) => state === each && awaited.has(batch)),
  );
  if (wait && worst) process.exitCode = EXIT[worst];
}

export async function cancel(call: Call<QueueFlags>): Promise<void> {
  const { address, withQueue, cancelJobs } = await openFleet(call.flags);
  const result = await withQueue(address, (store) => cancelJobs(store, call.args));
  const { cancelled, stopping, schedules, schedules_left } = result;
  const lines = [
    cancelled > 0 && `Cancelled ${plural(cancelled, 'waiting job')}.`,
    stopping > 0 && `Asked ${plural(stopping, 'running job')} to stop. Gains so far are pushed.`,
    ...schedules.map((id) => `Removed the schedule ${id}.`),
    cancelled + stopping + schedules.length === 0 && 'No job is waiting or running.',
    call.args.length === 0 && schedules_left > 0 && 'A schedule goes on until you cancel it by its name.',
  ];
  print(call, result, () => lines.filter(Boolean).join('\n'));
}

export async function retry(call: Call<QueueFlags>): Promise<void> {
  const { address, withQueue, retryJobs } = await openFleet(call.flags);
  const result = await withQueue(address, (store) => retryJobs(store, call.args));
  print(call, result, () =>
    result.retried > 0 ? `Queued ${plural(result.retried, 'job')} again.` : 'No job has failed.',
  );
}

interface WorkerFlags extends QueueFlags {
  allow?: string[];
  label?: string[];
  jobs?: string;
  silence?: string;
  sandbox: boolean;
  drain?: boolean;
}

function whole(flag: string, typed: string, least: number, most: number): number {
  if (/^\d+$/.test(typed) && Number(typed) >= least && Number(typed) <= most) return Number(typed);
  throw new KaizenError('usage', `${flag} is "${typed}", but needs a whole number from ${least} to ${most}`);
}

export async function worker(call: Call<WorkerFlags>): Promise<void> {
  const { allow = [], label = [], jobs = '1', silence = '20', sandbox, drain = false } = call.flags;
  if (allow.length === 0 || allow.some((pattern) => !pattern.trim())) {
    const fix = "Say which URLs it may take, such as --allow 'https://git.example.com/acme/*'.";
    throw new KaizenError('usage', 'a worker needs --allow', fix);
  }
  const stop = new AbortController();
  const options = {
    labels: [...new Set(label.map((each) => checkName('--label', each)))],
    jobs: whole('--jobs', jobs, 1, 99),
    silenceSeconds: whole('--silence', silence, 2, 3600),
  };
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop.abort());
  const { address, runWorker } = await openFleet(call.flags);
  const ended = await runWorker(address, { ...options, allow, sandbox, drain, stop: stop.signal, log });
  log('The worker has stopped.');
  if (call.json) print(call, { ended }, () => '');
  // BullMQ's connections go on trying to reach a queue that is down.
  process.stdout.write('', () => process.exit());
}
