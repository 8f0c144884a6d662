// The process that the server starts for each action. It carries out the action, reports the result, and then works on
// the run until that ends or pauses.
import { type ErrorCode, explain, KaizenError } from '../engine/errors.js';
import { answerTask, Run, requestStop, steer } from '../engine/index.js';
import type { Action } from '../pages/data.js';
import { stopRun, withAgent, withAgentAfterAnswer, work } from '../wiring/runs.js';
import { measurers } from '../wiring/toolkit.js';

export interface ActionRequest {
  trail: string;
  action: Action;
  /** The task that the person saw, so that an outdated page cannot answer a later one. */
  task_id?: string;
  note?: string;
  release?: boolean;
}

export type ActionResult = { done: string } | { code: ErrorCode; message: string; fix?: string };

let hasReported = false;

function report(what: ActionResult): void {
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

async function answer(run: Run, { action, task_id, note, release }: ActionRequest): Promise<void> {
  const isYesOrNo = (kind: string) => kind === 'approve' || kind === 'judge_tradeoff';
  const task = run.state.tasks.find(({ id, kind }) => id === task_id && isYesOrNo(kind));
  if (!task) throw new KaizenError('busy', 'that question is no longer open', 'Look at what the run asks now.');
  const receipt = await answerTask(run, task.id, { approved: action === 'approve', note, release }, 'dashboard');
  if ('reason' in receipt) throw new KaizenError('usage', receipt.reason);
}

async function carryOut(request: ActionRequest): Promise<void> {
  const run = new Run(request.trail, measurers);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // This kills the commands that are running, and leaves the run to be resumed.
      run.interrupt('suspend');
      process.exit(1);
    });
  }
  if (run.step === 'ended') throw new KaizenError('busy', `the run ${run.id} has ended`);
  if (request.action === 'stop') return stop(run);
  if (request.action === 'steer') {
    steer(run, request.note ?? '');
    return report({ done: 'The next brief will have your wish.' });
  }
  const isAnswer = request.action !== 'resume';
  if (run.owner && isAnswer) {
    const fix = 'If it is asking in a terminal, answer there.';
    throw new KaizenError('busy', `process ${run.owner} is working on the run ${run.id}`, fix);
  }
  const opened = await (isAnswer ? withAgentAfterAnswer : withAgent)(run);
  const isConnected = !opened.agent;
  await run.own(async () => {
    if (isAnswer) await answer(run, request);
    const verb = isAnswer ? (request.action === 'approve' ? 'Approved' : 'Rejected') : 'Resumed';
    report({ done: `${verb}. ${isConnected ? 'Tell the model that began this run to go on.' : 'The run goes on.'}` });
    await work(opened);
  });
}

process.once('message', (request: ActionRequest) =>
  carryOut(request).catch((error) => {
    const { code, message, fix } = explain(error);
    report({ code, message, fix });
  }),
);
