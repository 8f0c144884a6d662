import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { killTree, supervised } from '../engine/process/tree.js';
import { nodeCommand } from '../engine/system/node.js';
import { kaizenHome, packageRoot } from '../engine/system/package.js';
import { lastLines } from '../engine/system/text.js';
import { daemonVariables } from '../wiring/config.js';
import type { SlotReport } from './night/serve.js';
import type { Job, Message } from './night/worker.js';

/** A worker's result, or else how it died. */
export type WorkerExit =
  { served: SlotReport } | { served?: undefined; crash: string; hung: boolean; run_id: string | null };

const TICK_MS = 1000;
/** Counted in ticks, not by the clock, so that time asleep does not count. */
const LIMITS = { silent: 15 * 60, pastUntil: 5 * 60, stopping: 5 };

function parse(line: string): Message {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return { log: line };
  }
}

/**
 * Runs one slot in a worker process, so that a crash or hang affects nothing else. The worker and its children are dead
 * when this returns, and also die if the daemon is killed. `stop` suspends the run, so that it can be resumed.
 */
export async function runWorker(job: Job, stop: AbortSignal, log: (text: string) => void): Promise<WorkerExit> {
  // With a command's prefix, its run would count as nested in another, and take no turns for noisy samples.
  const marker = `KAIZEN_WORKER_${randomBytes(8).toString('hex')}`;
  // A daemon may outlive the version of Node that it was started with.
  const node = existsSync(process.execPath) ? [process.execPath] : nodeCommand();
  const argv = [...node, join(packageRoot, 'dist/daemon/night/worker.js')];
  const child = spawn('/bin/sh', supervised(argv, marker), {
    cwd: kaizenHome(),
    env: { ...process.env, ...daemonVariables(), KAIZEN_HOME: kaizenHome(), [marker]: '1' },
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const [stdin, stdout, stderr, lifeline] = child.stdio as unknown as [Writable, Readable, Readable, Writable];
  stdin.on('error', () => {}).end(JSON.stringify(job));

  const ticks = { silent: 0, pastUntil: 0, stopping: 0 };
  let received: Message = {};
  let errorOutput = '';
  let hung = false;
  stderr.setEncoding('utf8').on('data', (text: string) => {
    errorOutput = (errorOutput + text).slice(-4000);
  });
  const lines = createInterface({ input: stdout }).on('line', (line) => {
    const message = parse(line);
    if (message.log) log(message.log);
    received = { ...received, ...message };
    ticks.silent = 0;
  });
  const read = once(lines, 'close');

  const timer = setInterval(() => {
    ticks.silent++;
    if (job.claim.until && Date.now() > Date.parse(job.claim.until)) ticks.pastUntil++;
    if (stop.aborted) ticks.stopping++;
    hung = ticks.silent > LIMITS.silent || ticks.pastUntil > LIMITS.pastUntil;
    if (hung || ticks.stopping > LIMITS.stopping) killTree(child.pid, marker);
  }, TICK_MS);
  const suspend = () => child.kill('SIGTERM');
  stop.addEventListener('abort', suspend);
  try {
    const [code, signal] = await once(child, 'exit');
    killTree(child.pid, marker);
    await read;
    if (received.served) return { served: received.served };
    const how = hung ? 'hung, and was killed' : signal ? `was killed by ${signal}` : `exited with code ${code}`;
    return { crash: `Its process ${how}. ${lastLines(errorOutput, 6)}`.trim(), hung, run_id: received.run_id ?? null };
  } finally {
    clearInterval(timer);
    stop.removeEventListener('abort', suspend);
    lifeline.destroy();
  }
}
