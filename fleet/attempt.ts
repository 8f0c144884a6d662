// What a worker does with a job that BullMQ has given it.
import { randomUUID } from 'node:crypto';
import { DelayedError, UnrecoverableError, WaitingError } from 'bullmq';
import { type ErrorCode, explain, KaizenError } from '../engine/errors.js';
import { clip } from '../engine/system/text.js';
import type { FleetWorker } from '../pages/fleet-data.js';
import type { Coordinator, Report } from '../wiring/fleet/coordinator.js';
import type { Order } from '../wiring/fleet/order.js';
import { isAllowed, namesOf, shownUrl } from '../wiring/fleet/urls.js';
import { runInChild } from './child.js';
import { Money } from './money.js';
import { type JobProgress, type JobResult, keyOf, progressOf, type QueuedJob, type Store } from './store.js';
import type { Turns } from './turns.js';

/** What the attempts of one worker share. */
export interface Place {
  store: Store;
  self: FleetWorker;
  turns: Turns;
  lockMs: number;
  log(text: string): void;
}

const CANCEL_POLL_MS = 2000;
const LATER_MS = 3000;
/** How long a job waits for a worker that allows its URL to show up. */
const UNWANTED_MS = 60_000;
/** Another attempt would fail in the same way. */
const LASTING: readonly ErrorCode[] = ['usage', 'profile'];

export const takes = ({ labels, allow }: FleetWorker, { data }: QueuedJob): boolean =>
  (!data.label || labels.includes(data.label)) && isAllowed(data.repo, allow);

const inWords = ({ message, fix }: { message: string; fix?: string }): string =>
  clip([message, fix].filter(Boolean).join('\n'), 2000);

export class Attempt {
  private readonly abandon = new AbortController();
  private readonly cancel = new AbortController();
  private readonly money: Money;
  /** The calls that hold money. */
  private readonly calls = new Set<string>();

  constructor(
    private readonly place: Place,
    readonly job: QueuedJob,
    private readonly token: string,
  ) {
    this.money = new Money(place.store, job);
  }

  /** The job goes to the front of the queue, and this does not count as a failure. */
  handBack(): void {
    this.abandon.abort(new WaitingError());
  }

  /** BullMQ has given the job to another worker, or is about to. */
  lose(): void {
    this.abandon.abort(new KaizenError('busy', 'this worker was silent for too long, and has lost the job'));
  }

  async run(): Promise<JobResult> {
    try {
      this.abandon.signal.throwIfAborted();
      await this.checkMine();
      return await this.resultOf(await this.work());
    } catch (thrown) {
      if (thrown instanceof DelayedError) throw thrown;
      if (this.abandon.signal.reason instanceof WaitingError) {
        await this.job.moveToWait(this.token);
        throw this.abandon.signal.reason;
      }
      const error = explain(thrown);
      this.log(`Failed: ${error.message}`);
      throw new (thrown instanceof UnrecoverableError || LASTING.includes(error.code) ? UnrecoverableError : Error)(
        inWords(error),
      );
    }
  }

  private log(text: string): void {
    this.place.log(`${shownUrl(this.job.data.repo)}: ${text}`);
  }

  private async later(progress: JobProgress): Promise<never> {
    await this.job.updateProgress({ ...progressOf(this.job), ...progress });
    await this.job.moveToDelayed(Date.now() + LATER_MS * (0.5 + Math.random()), this.token);
    throw new DelayedError();
  }

  /** Leaves the job for another worker, or for later. */
  private async checkMine(): Promise<void> {
    const { job, place } = this;
    namesOf(job.data.repo);
    if (!takes(place.self, job)) {
      if ((await place.store.workers()).some((worker) => takes(worker, job)))
        await this.later({ passed_at: undefined, note: undefined });
      const { passed_at = Date.now() } = progressOf(job);
      const note = "no worker's --allow matches its URL";
      if (Date.now() - passed_at < UNWANTED_MS) await this.later({ passed_at, note });
      await job.updateProgress({});
      throw new KaizenError('usage', note, 'Start a worker that allows it, then: kaizen fleet retry');
    }
    if (!(await place.store.takeRepository(job)))
      await this.later({ note: 'another job runs this profile on this repository' });
  }

  private async confirm(report: Partial<Report>): Promise<void> {
    const { job, token, place } = this;
    if (!(await job.extendLock(token, place.lockMs))) this.lose();
    this.abandon.signal.throwIfAborted();
    await job.updateProgress({ ...report, worker: place.self.name });
  }

  private coordinator({ usd: limit = 0 }: Order): Coordinator {
    const { job, money, calls, place } = this;
    return {
      runId: (highest) => place.store.runId(job, highest),
      confirm: (report) => this.confirm(report),
      takeTurn: (turn) => place.turns.take(this, turn),
      reserve: (call, usd, isReview) => {
        calls.add(call);
        return money.reserve(call, usd, limit, isReview);
      },
      settle: (call, usd) => {
        calls.delete(call);
        return money.settle(call, usd);
      },
      log: async (text) => this.log(text),
    };
  }

  private async checkCancelled(): Promise<void> {
    if (await this.place.store.redis.exists(keyOf('cancel', this.job.id))) this.cancel.abort();
  }

  private async work(): Promise<Report> {
    const { job, place, money, calls } = this;
    const { run_id = null, summary = null } = progressOf(job);
    const order = await place.store.order(job.data.batch);
    await this.confirm({ run_id, summary });
    if (order.usd) await money.writeOff();
    await this.checkCancelled();
    if (!run_id && this.cancel.signal.aborted) return { run_id, summary };
    if (!run_id && order.until && Date.parse(order.until) <= Date.now())
      throw new KaizenError(
        'usage',
        'no worker was free before its --until time',
        'Add workers, or give the batch longer.',
      );

    const assignment = {
      repo: job.data.repo,
      order,
      sandbox: place.self.sandbox,
      signature: `${place.self.name} ${randomUUID()}`,
    };
    const timer = setInterval(() => this.checkCancelled().catch(() => {}), CANCEL_POLL_MS);
    try {
      await place.turns.take(this, 'shared');
      return await runInChild(assignment, this.coordinator(order), {
        abandon: this.abandon.signal,
        cancel: this.cancel.signal,
      });
    } finally {
      clearInterval(timer);
      place.turns.leave(this);
      if (calls.size > 0) await money.writeOff((call) => calls.has(call));
    }
  }

  private async resultOf(report: Report): Promise<JobResult> {
    const { job } = this;
    const {
      status,
      error,
      adversarial_review,
      convergence_reason: reason,
      iterations_completed,
    } = report.summary ?? {};
    const isCancelled = reason === 'user_stopped' || (!report.summary && this.cancel.signal.aborted);
    const state = isCancelled
      ? 'cancelled'
      : adversarial_review === 'flagged' || reason === 'adversarial_flag'
        ? 'flagged'
        : status === 'failed'
          ? 'failed'
          : 'done';
    if (state === 'failed' || state === 'cancelled') {
      await this.confirm(report);
      await job.updateData({ ...job.data, round: job.data.round + 1 });
    }
    // A run that never got to a change may have met a passing fault, and costs little to start again.
    if (state === 'failed' && error)
      throw new (iterations_completed || reason !== 'error' ? UnrecoverableError : Error)(inWords(error));
    const { branch, pull_request, note } = report;
    this.log(
      [`${report.run_id ?? 'It'} is ${state}.`, note, branch && `Pushed ${branch}`, pull_request]
        .filter(Boolean)
        .join(' '),
    );
    return { ...report, state };
  }
}
