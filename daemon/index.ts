import { setTimeout as sleep } from 'node:timers/promises';
import { explain, KaizenError } from '../engine/errors.js';
import { tryLock } from '../engine/system/lock.js';
import type { Schedule, SlotResult } from '../wiring/schedules/records.js';
import { openSlot, takeSlot } from '../wiring/schedules/state.js';
import { changeSchedules, daemonLock, daemonPid, readSchedules } from '../wiring/schedules/store.js';
import { runSlot } from './slot.js';

export interface DaemonOptions {
  /** Serve what is due now, and return. */
  once: boolean;
  /** How many projects may have a run at the same time. */
  parallel: number;
  stop: AbortSignal;
  log: (text: string) => void;
}

export type DaemonResult = SlotResult & { schedule: string };

/** Polling the clock, in place of one long timer, copes with sleep and clock changes. */
const POLL_MS = 500;
/** The pause after an error in the daemon itself, such as a full disk. */
const BACK_OFF_MS = 30_000;

const isDue = (schedule: Schedule, now: number): boolean =>
  !schedule.paused && Boolean(schedule.current ?? openSlot(schedule, now));

/** Interrupted runs first, and then whichever has waited longest, so that a frequent schedule starves no other. */
const byPriority = (a: Schedule, b: Schedule): number =>
  Number(!a.current) - Number(!b.current) || (a.results.at(-1)?.at ?? '').localeCompare(b.results.at(-1)?.at ?? '');

class Daemon {
  readonly results: DaemonResult[] = [];
  /** The running slot of each project. Two runs in one project would disturb each other's measurements and merges. */
  private readonly working = new Map<string, Promise<unknown>>();
  private readonly started = Date.now();
  private reported: string[] = [];
  private lastError: KaizenError | undefined;

  constructor(private readonly options: DaemonOptions) {}

  async serve(): Promise<void> {
    const { once, stop } = this.options;
    while (!stop.aborted) {
      const hasBegun = await this.beginNext().catch((error) => this.logError(error));
      if (once && (this.lastError || (!hasBegun && this.working.size === 0))) break;
      if (!hasBegun) await this.rest(POLL_MS);
    }
    await Promise.all(this.working.values());
    if (once && this.lastError) throw this.lastError;
  }

  private rest(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.options.stop }).catch(() => {});
  }

  /** Logs an error once, although it may come back at every poll. */
  private logError(thrown: unknown): void {
    const error = explain(thrown);
    if (!this.options.once && error.message !== this.lastError?.message)
      this.options.log(`error: ${error.message}. ${error.fix ?? ''}`);
    this.lastError = error;
  }

  /** The schedules that can run. Each of the others is reported once. */
  private read(): Schedule[] {
    const { schedules, broken } = readSchedules();
    const lines = broken.map(({ id, problem }) => `${id} cannot run: ${problem.message}. ${problem.fix}`);
    for (const line of lines) if (!this.reported.includes(line)) this.options.log(line);
    this.reported = lines;
    return schedules;
  }

  /** False when there is nothing to begin. */
  private async beginNext(): Promise<boolean> {
    const { once, parallel, stop } = this.options;
    if (this.working.size >= parallel) return false;
    // With `--once`, slots that become due after the start wait for the next call. Otherwise it might never exit.
    const now = once ? this.started : Date.now();
    const pick = (schedules: Schedule[]) =>
      schedules.filter((each) => !this.working.has(each.project) && isDue(each, now)).sort(byPriority)[0];
    const taken =
      pick(this.read()) &&
      (await changeSchedules((schedules) => {
        const schedule = pick(schedules);
        const missed = schedule && takeSlot(schedule, now);
        if (schedule?.current) schedule.current.daemon = process.pid;
        return schedule && { schedule, missed };
      }));
    if (!once) this.lastError = undefined;
    if (!taken) return false;

    const { schedule, missed } = taken;
    const log = (text: string) => this.options.log(`${schedule.id}: ${text}`);
    const keep = (result?: SlotResult) => once && result && this.results.push({ schedule: schedule.id, ...result });
    if (missed) log(`missed: ${missed.message}`);
    keep(missed);
    if (!schedule.current) return true;
    // Each slot gets its own signal, so that its listeners are freed with it.
    const running = runSlot({ schedule, claim: schedule.current }, AbortSignal.any([stop]), log)
      .then(keep, async (error) => {
        this.logError(error);
        if (!once) await this.rest(BACK_OFF_MS);
      })
      .finally(() => this.working.delete(schedule.project));
    this.working.set(schedule.project, running);
    return true;
  }
}

/** Serves the schedules of all the user's projects until `stop`. With `once`, it returns how each due slot went. */
export async function runDaemon(options: DaemonOptions): Promise<DaemonResult[]> {
  const release = tryLock(daemonLock());
  if (!release) {
    const pid = daemonPid();
    const fix = `It serves every schedule, including new ones. To end it: kill ${pid}`;
    throw new KaizenError('busy', `a daemon is running already, as process ${pid}`, fix);
  }
  try {
    const { length } = readSchedules().schedules;
    if (!options.once) options.log(`The daemon is running, as process ${process.pid}. Schedules: ${length}.`);
    const daemon = new Daemon(options);
    await daemon.serve();
    return daemon.results;
  } finally {
    release();
  }
}
