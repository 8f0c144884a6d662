// All that the fleet keeps on the server. BullMQ has the jobs, their locks, retries and schedules; the rest are plain keys.
import { type Job, type JobsOptions, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { KaizenError } from '../engine/errors.js';
import { sha256 } from '../engine/system/files.js';
import { FORMAT_VERSION } from '../engine/system/package.js';
import type { FleetWorker, JobState } from '../pages/fleet-data.js';
import type { Report } from '../wiring/fleet/coordinator.js';
import { type Order, orderSchema } from '../wiring/fleet/order.js';
import { namesOf } from '../wiring/fleet/urls.js';
import type { Timing } from '../wiring/schedules/records.js';

export interface JobData {
  format_version: number;
  batch: string;
  repo: string;
  profile: string;
  label?: string;
  /** Counts the job's runs that ended badly. Each round has a run of its own. */
  round: number;
}

export type JobResult = Report & { state: JobState };
export type JobProgress = Partial<Report> & { worker?: string; passed_at?: number };
export type QueuedJob = Job<JobData, JobResult>;

export interface ScheduleData {
  order: Order;
  repos: string[];
  timing: Timing;
}

export const PREFIX = 'kaizen';
export const SCHEDULES = 'schedules';
export const UNFINISHED = ['waiting', 'delayed', 'active'] as const;
export const KEPT_SECONDS = 7 * 86_400;
/** What belongs to a job outlives it. */
export const KEY_SECONDS = 4 * KEPT_SECONDS;

export const progressOf = ({ progress }: QueuedJob): JobProgress => (typeof progress === 'object' ? progress : {});

export const queueName = (label: string | undefined): string => (label ? `jobs-${label}` : 'jobs');

export const keyOf = (...parts: (string | number | undefined)[]): string => [PREFIX, 'fleet', ...parts].join(':');

export const jobOptions = (jobId: string | undefined): JobsOptions => ({
  jobId,
  attempts: 3,
  backoff: { type: 'exponential', delay: 3000 },
  stackTraceLimit: 0,
  removeOnComplete: { age: KEPT_SECONDS },
  removeOnFail: { age: KEPT_SECONDS },
});

/** Whoever is named there has the repository for as long as BullMQ's lock on their job lasts. */
const TAKE_REPOSITORY = `
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= KEYS[2] and redis.call('EXISTS', holder) == 1 then return 0 end
redis.call('SET', KEYS[1], KEYS[2], 'EX', ARGV[1])
return 1`;

const TAKE_RUN_ID = `
local id = redis.call('GET', KEYS[1])
if id then return id end
local number = math.max(tonumber(redis.call('GET', KEYS[2]) or 0), tonumber(ARGV[2])) + 1
id = ARGV[1] .. string.format('%03d', number)
redis.call('SET', KEYS[2], number)
redis.call('SET', KEYS[1], id, 'EX', ARGV[3])
return id`;

export class Store {
  private readonly queues = new Map<string, Queue>();

  constructor(
    readonly redis: Redis,
    readonly shown: string,
  ) {}

  private queue(name: string): Queue {
    const options = { connection: this.redis, prefix: PREFIX, streams: { events: { maxLen: 100 } } };
    // The connection reports its own failures.
    const queue = this.queues.get(name) ?? new Queue(name, options).on('error', () => {});
    this.queues.set(name, queue);
    return queue;
  }

  /** Each label has a queue, so that a worker never sees the jobs of others. */
  jobs(label: string | undefined): Queue<JobData, JobResult> {
    return this.queue(queueName(label));
  }

  /** No worker reads this one. */
  get cancelled(): Queue<JobData, JobResult> {
    return this.queue('cancelled');
  }

  get schedules(): Queue<ScheduleData> {
    return this.queue(SCHEDULES);
  }

  async allJobs(types: Parameters<Queue['getJobs']>[0]): Promise<QueuedJob[]> {
    const labels = [undefined, ...(await this.redis.smembers(keyOf('labels')))];
    return (await Promise.all(labels.map((label) => this.jobs(label).getJobs(types)))).flat().filter(Boolean);
  }

  /** Safe to repeat. Gives the repositories that it left out, as the same job for them has not ended yet. */
  async addBatch(batch: string, order: Order, repos: readonly string[]): Promise<string[]> {
    const { profile, label } = order;
    if (label) await this.redis.sadd(keyOf('labels'), label);
    await this.redis.set(keyOf('order', batch), JSON.stringify(order), 'EX', KEY_SECONDS);
    const work = sha256(JSON.stringify({ ...order, until: undefined }));
    const jobs = repos.map((repo, index) => ({
      name: profile,
      data: { format_version: FORMAT_VERSION, batch, repo, profile, label, round: 0 },
      opts: { ...jobOptions(`${batch}-${index + 1}`), deduplication: { id: sha256(work + repo).slice(0, 24) } },
    }));
    const added = await this.jobs(label).addBulk(jobs);
    return repos.filter((_, index) => added[index]?.id !== jobs[index]?.opts.jobId);
  }

  async order(batch: string): Promise<Order> {
    const text = await this.redis.getex(keyOf('order', batch), 'EX', KEY_SECONDS);
    const { data, error } = orderSchema.safeParse(JSON.parse(text ?? '{}'));
    if (data) return data;
    const why = text
      ? `cannot be read: ${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}`
      : 'is gone from the queue';
    throw new KaizenError('usage', `the batch ${batch} ${why}`, 'Add it again.');
  }

  /** False while another job, of any batch or label, runs this profile on this repository. */
  async takeRepository({ id, data: { repo, profile, label } }: QueuedJob): Promise<boolean> {
    const key = keyOf('running', sha256([profile, ...namesOf(repo)].join('/')).slice(0, 24));
    return (await this.redis.eval(TAKE_REPOSITORY, 2, key, this.jobs(label).toKey(`${id}:lock`), KEY_SECONDS)) === 1;
  }

  /** One counter for each profile, so no two runs of the fleet have the same id. */
  async runId({ id, data: { profile, round } }: QueuedJob, highest: number): Promise<string> {
    const start = `${new Date().toLocaleDateString('sv')}-${profile}-`;
    const keys = [keyOf('run', id, round), keyOf('runs', profile)];
    return String(await this.redis.eval(TAKE_RUN_ID, 2, ...keys, start, highest, KEY_SECONDS));
  }

  /** Lists a worker for so many seconds. */
  async announce(worker: FleetWorker, seconds: number): Promise<void> {
    await this.redis
      .multi()
      .set(keyOf('worker', worker.name), JSON.stringify(worker), 'EX', seconds)
      .sadd(keyOf('workers'), worker.name)
      .exec();
  }

  async withdraw(name: string): Promise<void> {
    await this.redis.srem(keyOf('workers'), name);
  }

  async workers(): Promise<FleetWorker[]> {
    const names = (await this.redis.smembers(keyOf('workers'))).sort();
    const records = names.length > 0 ? await this.redis.mget(names.map((name) => keyOf('worker', name))) : [];
    await Promise.all(names.filter((_, index) => !records[index]).map((name) => this.withdraw(name)));
    return records.flatMap((record) => (record ? JSON.parse(record) : []));
  }

  /** Hosted servers may not say. */
  async isForgetful(): Promise<boolean> {
    return /^aof_enabled:0/m.test(await this.redis.info('persistence').catch(() => ''));
  }

  close(): void {
    this.redis.disconnect();
  }
}
