import type { Call } from './call.js';

/** The result of `work`, or nothing if the call's time runs out first or it is cancelled. The work goes on. */
export function within<T>(call: Pick<Call, 'signal' | 'deadline'>, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = () => resolve(undefined);
    const timer = setTimeout(giveUp, call.signal.aborted ? 0 : Math.max(0, call.deadline - performance.now()));
    call.signal.addEventListener('abort', giveUp);
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      call.signal.removeEventListener('abort', giveUp);
    });
  });
}

/** How long a result waits to be collected. After that it no longer describes the project. */
const KEPT_MS = 120_000;

const jobs = new Map<string, { result: Promise<unknown>; controller: AbortController }>();

/**
 * Starts work that may take longer than one call, or joins it if the same call started it before. Returns `undefined`
 * while it is still going. Cancelling the call aborts the work.
 */
export async function startOrJoin<T>(
  call: Call,
  what: unknown[],
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T | undefined> {
  const key = JSON.stringify([call.cwd, ...what]);
  const controller = new AbortController();
  const job = jobs.get(key) ?? { result: work(controller.signal), controller };
  jobs.set(key, job);
  const forget = () => jobs.get(key) === job && jobs.delete(key);
  try {
    const result = await within(call, job.result as Promise<T>);
    if (call.signal.aborted) job.controller.abort();
    if (result !== undefined || call.signal.aborted) forget();
    else job.result.catch(() => {}).then(() => setTimeout(forget, KEPT_MS).unref());
    return result;
  } catch (error) {
    forget();
    throw error;
  }
}

export function stillWorking(tool: string, why: string) {
  const next = `${why} Call ${tool} again with the same arguments to wait for the result.`;
  return { text: next, data: { status: 'working', next } };
}
