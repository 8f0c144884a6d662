import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, Worker } from 'bullmq';
import { explain, KaizenError } from '../engine/errors.js';
import { findBubblewrap } from '../engine/process/bubblewrap.js';
import type { FleetWorker } from '../pages/fleet-data.js';
import { Attempt, type Place, takes } from './attempt.js';
import { startBatch } from './batches.js';
import { type Address, connect } from './connection.js';
import { Money } from './money.js';
import {
  type JobData,
  type JobResult,
  PREFIX,
  type QueuedJob,
  queueName,
  SCHEDULES,
  Store,
  UNFINISHED,
} from './store.js';
import { Turns } from './turns.js';

interface WorkerOptions extends Omit<FleetWorker, 'name'> {
  drain: boolean;
  /** After so long without a sign of life, its jobs go to another worker. */
  silenceSeconds: number;
  stop: AbortSignal;
  log(text: string): void;
}

const POLL_MS = 250;
const RETRY_MS = 1000;
/** A crash in a job fails only that job's own process, so dead workers are seldom a job's fault. */
const MAX_DEAD_WORKERS = 30;
/** While the queue is down no job can be handed back. Its lock then runs out, with the same effect. */
const HAND_BACK_MS = 5000;

const pause = (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {});

/** Waits for a server that is down, but not for one that refuses. */
async function reach(address: Address, { stop, log }: WorkerOptions): Promise<Store | undefined> {
  for (let tries = 0; !stop.aborted; tries++) {
    try {
      return new Store(await connect(address, log), address.shown);
    } catch (error) {
      if (explain(error).code !== 'system') throw error;
      if (tries === 0) log(`Waiting, as ${explain(error).message}.`);
      await pause(RETRY_MS, stop);
    }
  }
  return undefined;
}

/** Serves the queues of its labels, and takes no more jobs at once from all of them than it is meant to. */
class Consumers {
  readonly attempts = new Set<Attempt>();
  readonly ended: Record<string, number> = {};
  private readonly ofJobs: Worker<JobData, JobResult>[];
  private readonly ofSchedules: Worker;
  private isClosing = false;

  constructor(private readonly place: Place) {
    const { store, self, lockMs } = place;
    const options = {
      connection: store.redis,
      prefix: PREFIX,
      lockDuration: lockMs,
      stalledInterval: lockMs / 4,
      maxStalledCount: MAX_DEAD_WORKERS,
      runRetryDelay: RETRY_MS,
    };
    // The connection says when the queue is down, and an attempt when its lock is lost.
    this.ofSchedules = new Worker(SCHEDULES, (job: Job) => startBatch(store, job), options).on('error', () => {});
    this.ofJobs = [...self.labels, undefined].map((label) =>
      new Worker<JobData, JobResult>(queueName(label), (job, token) => this.serve(job, token), {
        ...options,
        concurrency: self.jobs,
      })
        .on('error', () => {})
        .on('lockRenewalFailed', (ids) => {
          for (const attempt of this.attempts) if (ids.includes(attempt.job.id ?? '')) attempt.lose();
        })
        .on('completed', (_job, { state }) => this.count(state))
        .on('failed', (job) => {
          if (!job?.finishedOn) return;
          this.count('failed');
          new Money(store, job).writeOff().catch(() => {});
        }),
    );
  }

  private count(state: string): void {
    this.ended[state] = (this.ended[state] ?? 0) + 1;
  }

  private async serve(job: QueuedJob, token = ''): Promise<JobResult> {
    const attempt = new Attempt(this.place, job, token);
    // Two queues may each give a job at the same moment.
    if (this.isClosing || this.attempts.size >= this.place.self.jobs) attempt.handBack();
    else this.attempts.add(attempt);
    this.balance();
    try {
      return await attempt.run();
    } finally {
      this.attempts.delete(attempt);
      this.balance();
    }
  }

  /** BullMQ limits the jobs of each queue by itself, so a queue is paused only while jobs of another fill the worker. */
  private balance(): void {
    const running = [...this.attempts].map(({ job }) => job.queueName);
    for (const worker of this.isClosing ? [] : this.ofJobs) {
      const isCrowdedOut = running.length >= this.place.self.jobs && running.some((name) => name !== worker.name);
      if (isCrowdedOut !== worker.isPaused()) void (isCrowdedOut ? worker.pause(true) : worker.resume());
    }
  }

  async close(): Promise<void> {
    this.isClosing = true;
    const closed = [...this.ofJobs, this.ofSchedules].map((worker) => worker.close());
    for (const attempt of this.attempts) attempt.handBack();
    await Promise.all(closed);
  }
}

/** A job that runs elsewhere counts too: its worker may die. */
async function hasWork({ store, self }: Place): Promise<boolean> {
  const isDue = ({ timestamp, delay }: Job) => timestamp + delay <= Date.now();
  if ((await store.schedules.getJobs([...UNFINISHED])).some((job) => job && isDue(job))) return true;
  const jobs = await Promise.all(
    [undefined, ...self.labels].map((label) => store.jobs(label).getJobs([...UNFINISHED])),
  );
  // One whose URL is not allowed here gets a look, so that it says why it waits.
  return jobs.flat().some((job) => job && (takes(self, job) || !job.attemptsStarted));
}

async function untilDrained(place: Place, { attempts }: Consumers, stop: AbortSignal): Promise<void> {
  while (!stop.aborted && (attempts.size > 0 || (await hasWork(place).catch(() => true)))) await pause(POLL_MS, stop);
}

/** Serves jobs until it is stopped, or with `drain` until none is left. Counts the jobs that it ended, by their state. */
export async function runWorker(address: Address, options: WorkerOptions): Promise<Record<string, number>> {
  const { labels, allow, jobs, sandbox, drain, silenceSeconds, stop, log } = options;
  if (sandbox)
    await findBubblewrap().catch((error: unknown) => {
      const { code, message, fix } = explain(error);
      throw new KaizenError(code, message, `${fix} On a machine that is there for this alone, add --no-sandbox.`);
    });
  const store = await reach(address, options);
  if (!store) return {};
  const self = { name: `${hostname()}-${process.pid}`, labels, allow, jobs, sandbox };
  const place = { store, self, turns: new Turns(), lockMs: silenceSeconds * 1000, log };
  const announce = () => store.announce(self, silenceSeconds).catch(() => {});
  void announce();
  const timer = setInterval(announce, place.lockMs / 2);
  const consumers = new Consumers(place);
  log(`The worker ${self.name} serves ${address.shown}${sandbox ? '' : ', without the sandbox'}.`);

  await Promise.race([stop.aborted || once(stop, 'abort'), ...(drain ? [untilDrained(place, consumers, stop)] : [])]);
  clearInterval(timer);
  await Promise.race([
    Promise.allSettled([consumers.close(), store.withdraw(self.name)]),
    sleep(HAND_BACK_MS, undefined, { ref: false }),
  ]);
  store.close();
  return consumers.ended;
}
