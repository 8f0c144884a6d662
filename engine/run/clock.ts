import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { usesModel } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import { pairsForTotal } from '../ratchet/index.js';

/** `stop` and `time` end the run. `suspend` only lets go of it, to be resumed; so does `pause`, which is recorded. */
export class Interrupt extends Error {
  constructor(readonly kind: 'stop' | 'time' | 'suspend' | 'pause') {
    super(`the run was interrupted (${kind})`);
  }
}

const POLL_MS = 100;
const REVIEW_MS = 120_000;
/** A gap this long between two looks at the time means that the machine was asleep. */
const ASLEEP_MS = 12_000;

/** Another process asks a run's owner to stop by making this file. */
export const stopRequest = (folder: string): string => join(folder, 'stop-requested');

export const pauseRequest = (folder: string): string => join(folder, 'pause-requested');

/** In place, a change on trial is in the user's own files, and a pause must not leave it there. */
const canPause = ({ settings, iteration, tasks }: RunState): boolean =>
  Boolean(settings.origin || iteration?.onTrial === undefined || iteration.decision || tasks.length > 0);

/** How much of a time limit the steps at hand may use. The loop leaves room for the last comparison and review. */
function usableOf(limit: number, state: RunState): number {
  if (state.isCutShort || state.review) return Number.POSITIVE_INFINITY;
  if (state.stop || state.kept.length === 0) return limit;
  const comparing =
    state.ratchet.noisy.length > 0 ? 2 * pairsForTotal(state.ratchet) * (state.latest?.execution_time_ms ?? 0) : 0;
  const reviewing = usesModel(state.agent) ? REVIEW_MS : 0;
  return limit - Math.min(limit / 5, comparing + reviewing);
}

/** Keeps an owned run's clock, and aborts its work when time is up, or a stop or pause is asked for. */
export class Clock {
  private controller = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private since = 0;
  private base = 0;
  private isIdle = false;
  private window: { from: number; until: number } | undefined;
  private lastLook = 0;
  private graceEnds = 0;

  constructor(
    private readonly folder: string,
    private readonly state: () => RunState,
  ) {}

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get activeMs(): number {
    return Math.round(this.base + (this.isIdle ? 0 : performance.now() - this.since));
  }

  get isAskedToStop(): boolean {
    return existsSync(stopRequest(this.folder));
  }

  get isAskedToPause(): boolean {
    return existsSync(pauseRequest(this.folder));
  }

  /** Also ends the run by a time of day. Working time cannot do that, as it stops while the machine sleeps. */
  endBy(from: string, until: string): void {
    this.window = { from: Date.parse(from), until: Date.parse(until) };
  }

  start(activeMs: number): void {
    this.base = activeMs;
    this.since = performance.now();
    this.timer = setInterval(() => this.check(), POLL_MS);
  }

  /** Waiting for a person is not work. */
  async whileIdle<T>(wait: () => Promise<T>): Promise<T> {
    this.base = this.activeMs;
    this.isIdle = true;
    try {
      return await wait();
    } finally {
      this.since = performance.now();
      this.isIdle = false;
    }
  }

  check(): void {
    if (this.isAskedToStop) this.interrupt('stop');
    else if (this.isOutOfTime(this.state())) this.interrupt('time');
    else if (this.isAskedToPause && canPause(this.state())) this.interrupt('pause');
  }

  private isOutOfTime(state: RunState): boolean {
    const { minutes = Number.POSITIVE_INFINITY } = state.profile.limits;
    if (this.activeMs >= usableOf(minutes * 60_000, state)) return true;
    if (!this.window) return false;
    const [{ from, until }, now] = [this.window, Date.now()];
    // A run that slept through its end still gets its review.
    if (now >= until && this.lastLook < until - ASLEEP_MS) this.graceEnds = now + REVIEW_MS;
    this.lastLook = now;
    return now >= Math.max(from + usableOf(until - from, state), state.stop ? this.graceEnds : 0);
  }

  interrupt(kind: Interrupt['kind']): void {
    if (kind === 'suspend' && this.signal.aborted) this.renew();
    this.controller.abort(new Interrupt(kind));
  }

  renew(): void {
    this.controller = new AbortController();
  }

  end(): void {
    clearInterval(this.timer);
    this.renew();
  }
}
