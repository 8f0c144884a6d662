import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { RunState } from '../loop/state.js';

/** `stop` and `time` end the run. `suspend` only lets go of it, to be resumed. */
export class Interrupt extends Error {
  constructor(readonly kind: 'stop' | 'time' | 'suspend') {
    super(`the run was interrupted (${kind})`);
  }
}

const POLL_MS = 100;
const REVIEW_MS = 120_000;
const FINAL_SAMPLES = 40;

/** Another process asks a run's owner to stop by making this file. */
export const stopRequest = (folder: string): string => join(folder, 'stop-requested');

/** The working time at which the steps at hand must end. The loop leaves room for the last comparison and review. */
export function deadlineOf(state: RunState): number {
  const limit = (state.profile.limits.minutes ?? Number.POSITIVE_INFINITY) * 60_000;
  if (state.isCutShort || state.review) return Number.POSITIVE_INFINITY;
  if (state.stop || state.kept.length === 0) return limit;
  const comparing = state.ratchet.noisy.length > 0 ? FINAL_SAMPLES * (state.latest?.execution_time_ms ?? 0) : 0;
  const reviewing = ['builtin', 'command'].includes(state.agent.name) ? 0 : REVIEW_MS;
  return limit - Math.min(limit / 5, comparing + reviewing);
}

/** Keeps an owned run's clock, and aborts its work when time is up or a stop is asked for. */
export class Clock {
  private controller = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private since = 0;
  private base = 0;
  private isIdle = false;

  constructor(
    private readonly folder: string,
    private readonly deadline: () => number,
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

  private get msLeft(): number {
    return this.deadline() - this.activeMs;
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
    else if (this.msLeft <= 0) this.interrupt('time');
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
