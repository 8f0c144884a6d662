import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Measurer } from './noise-trials.js';

const PROGRAM = 'BEGIN { for (i = 0; i < steps; i++) sum += sqrt(i); print sum }';
const SAMPLE_MS = 20;
/** Works and rests in bursts of up to 200 ms, as a build or a browser would. */
const LOAD = `const cell = new Int32Array(new SharedArrayBuffer(4));
for (;;) {
  for (const end = Date.now() + 200 * Math.random(); Date.now() < end; );
  Atomics.wait(cell, 0, 0, 200 * Math.random());
}`;

/** The wall time of one process. awk starts in a millisecond, so its time follows the work that it is given. */
function time(steps: number): number {
  const start = performance.now();
  execFileSync('awk', ['-v', `steps=${Math.round(steps)}`, PROGRAM]);
  return performance.now() - start;
}

/** A real program, in which a change of 10% is 10% more or fewer steps. */
export function realMeasurer(): Measurer {
  const trial = 500_000;
  const steps = (trial * SAMPLE_MS) / Math.min(time(trial), time(trial), time(trial));
  return Object.assign(async ([scale = 1]: readonly number[]) => ({ kpi0: time(steps * scale) }), { isReal: true });
}

/** Loads every core while `action` runs. Threads cannot outlive the benchmark, however it ends. */
export async function whileBusy<Result>(action: () => Promise<Result>): Promise<Result> {
  const workers = Array.from({ length: availableParallelism() }, () => new Worker(LOAD, { eval: true, execArgv: [] }));
  try {
    await Promise.all(
      workers.map((worker) => new Promise((online, fail) => worker.once('online', online).once('error', fail))),
    );
    return await action();
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
