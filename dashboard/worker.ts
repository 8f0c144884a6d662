// The process that act.ts starts: it takes one order, reports on it, and works on the run until that ends or pauses.
import { explain, KaizenError } from '../engine/errors.js';
import { answerTask } from '../engine/loop/answer.js';
import { Run } from '../engine/loop/run.js';
import { requestStop } from '../engine/loop/stop.js';
import { engage, engageAfterApproval, stopRun, work } from '../wiring/runs.js';
import { toolkit } from '../wiring/toolkit.js';
import type { Order, Report } from './act.js';

let hasReported = false;

function report(what: Report): void {
  if (!hasReported) process.send?.(what, () => process.connected && process.disconnect());
  hasReported = true;
}

async function stop(run: Run): Promise<void> {
  const done = 'The run is stopping. Its gains are kept.';
  if (run.owner) {
    requestStop(run);
    return report({ done });
  }
  run.listeners.add(() => report({ done }));
  await stopRun(run, Number.POSITIVE_INFINITY);
  report({ done });
}

async function answer(run: Run, { action, task_id, note, release }: Order): Promise<void> {
  const isYesOrNo = (kind: string) => kind === 'approve' || kind === 'judge_tradeoff';
  const task = run.state.tasks.find(({ id, kind }) => id === task_id && isYesOrNo(kind));
  if (!task) throw new KaizenError('busy', 'that question is no longer open', 'Look at what the run asks now.');
  const receipt = await answerTask(run, task.id, { approved: action === 'approve', note, release }, 'dashboard');
  if ('reason' in receipt) throw new KaizenError('usage', receipt.reason);
}

async function carryOut(order: Order): Promise<void> {
  const run = new Run(order.trail, toolkit);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // This kills the commands that are running, and leaves the run to be resumed.
      run.watch.interrupt('suspend');
      process.exit(1);
    });
  }
  if (run.state.step === 'ended') throw new KaizenError('busy', `the run ${run.id} has ended`);
  if (order.action === 'stop') return stop(run);
  const isAnswer = order.action !== 'resume';
  if (run.owner && isAnswer) {
    const fix = 'If it is asking in a terminal, answer there.';
    throw new KaizenError('busy', `process ${run.owner} is working on the run ${run.id}`, fix);
  }
  const engagement = await (isAnswer ? engageAfterApproval : engage)(run);
  const isConnected = !engagement.agent;
  await run.own(async () => {
    if (isAnswer) await answer(run, order);
    const verb = isAnswer ? (order.action === 'approve' ? 'Approved' : 'Rejected') : 'Resumed';
    report({ done: `${verb}. ${isConnected ? 'Tell the model that began this run to go on.' : 'The run goes on.'}` });
    await work(engagement);
  });
}

process.once('message', (order: Order) =>
  carryOut(order).catch((error) => {
    const { code, message, fix } = explain(error);
    report({ code, message, fix });
  }),
);
