// The process for one attempt at a job. It knows nothing of the queue, and asks its worker for all that it needs of that.
import { once } from 'node:events';
import { type ErrorCode, explain } from '../engine/errors.js';
import { progressLine, type Run, requestStop } from '../engine/index.js';
import { redact } from '../engine/system/environment.js';
import type { Coordinator, Report } from '../wiring/fleet/coordinator.js';
import { type Assignment, serveJob } from '../wiring/fleet/job.js';

export type FromJob =
  | { id: number; method: keyof Coordinator; args: unknown[] }
  | { report: Report }
  | { error: { code: ErrorCode; message: string; fix?: string } };
export type ToJob = { id: number; value: unknown } | { cancel: true };

const answers = new Map<number, (value: unknown) => void>();
let asked = 0;
let followed: Run | undefined;
let isCancelled = false;

const send = (message: FromJob) => process.send?.(message);

const asking = <Method extends keyof Coordinator>(method: Method) =>
  ((...args: unknown[]) =>
    new Promise((resolve) => {
      answers.set(++asked, resolve);
      send({ id: asked, method, args });
    })) as Coordinator[Method];

const coordinator: Coordinator = {
  runId: asking('runId'),
  confirm: asking('confirm'),
  takeTurn: asking('takeTurn'),
  reserve: asking('reserve'),
  settle: asking('settle'),
  log: asking('log'),
};

function follow(run: Run): void {
  followed = run;
  if (isCancelled) requestStop(run);
  coordinator.log(
    run.step === 'prepare' ? `Started ${run.id}` : `Continuing ${run.id} after iteration ${run.state.completed}`,
  );
  run.listeners.add((progress) => {
    const line = progress.type === 'event' && progressLine(run.state, progress.event);
    if (line) coordinator.log(redact(line));
  });
}

// The worker has died. Each command's watchdog ends it once this process is gone.
process.on('disconnect', () => process.exit(1)).on('error', () => process.exit(1));

const [assignment] = (await once(process, 'message')) as [Assignment];
process.on('message', (message: ToJob) => {
  if ('id' in message) {
    answers.get(message.id)?.(message.value);
    answers.delete(message.id);
    return;
  }
  if (followed && !isCancelled) requestStop(followed);
  isCancelled = true;
});

try {
  send({ report: await serveJob(assignment, coordinator, follow) });
} catch (thrown) {
  const { code, message, fix } = explain(thrown);
  send({ error: { code, message: redact(message), fix } });
}
