import { setTimeout as sleep } from 'node:timers/promises';
import { writeAtomic } from '../system/files.js';
import type { Run } from './run.js';
import { stopRequest } from './watch.js';

/** Asks whoever works on the run, now or next, to end it. Asked twice, they leave out the last comparison and review. */
export function requestStop(run: Run): void {
  if (run.refresh().step !== 'ended') writeAtomic(stopRequest(run.folder), '');
}

/** Waits until no other process works on the run, or the time is up. */
export async function untilFree(run: Run, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
  const end = performance.now() + timeoutMs;
  while (run.owner && performance.now() < end && !signal?.aborted) await sleep(50);
  run.refresh();
  return !run.owner;
}
