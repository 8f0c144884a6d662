// The process that the server starts for each action. It carries out the action, reports the result, and then works on
// the run until that ends or pauses.
import { type ErrorCode, explain, KaizenError } from '../engine/errors.js';
import { answerTask, mergeRun, type Receipt, Run, requestStop, steer } from '../engine/index.js';
import { plural } from '../engine/system/text.js';
import type { Order } from '../pages/data.js';
import { describeRequest, requestRun } from '../wiring/requests/index.js';
import {
  describeDiscard,
  discardRun,
  handOver,
  pauseRun,
  type RunWithAgent,
  stopRun,
  unpause,
  withAgent,
  withAgentAfterAnswer,
  work,
} from '../wiring/runs.js';
import { measurers } from '../wiring/toolkit.js';

export interface ActionRequest extends Order {
  trail: string;
}

export type ActionResult = { done: string } | { code: ErrorCode; message: string; fix?: string };

const PAUSE_WAIT_MS = 3000;

let hasReported = false;

function report(what: ActionResult): void {
  if (!hasReported) process.send?.(what, () => process.connected && process.disconnect());
  hasReported = true;
}

async function stop(run: Run): Promise<string> {
  const done = 'The run is stopping. Its gains are kept.';
  if (run.owner) requestStop(run);
  else {
    run.listeners.add(() => report({ done }));
    await stopRun(run, Number.POSITIVE_INFINITY);
  }
  return done;
}

/** Reports as soon as `first` has worked, and then works on the run. */
function goOn(opened: RunWithAgent, verb: string, first: () => unknown): Promise<undefined> {
  return opened.run.own(async () => {
    await first();
    report({ done: `${verb}. ${opened.agent ? 'The run goes on.' : 'Tell the model that began this run to go on.'}` });
    await work(opened);
    return undefined;
  });
}

async function answer(run: Run, { action, task_id = '', note, release }: Order): Promise<string | undefined> {
  const closed = (why = '') =>
    new KaizenError('busy', `that question is no longer open${why}`, 'Look at what the run asks now.');
  const check = (receipt: Receipt) => {
    if (receipt.outcome === 'refused') throw new KaizenError('usage', receipt.reason);
    if (receipt.outcome !== 'accepted') throw closed('reason' in receipt ? `: ${receipt.reason}` : '');
  };
  if (!run.state.tasks.some(({ id, kind }) => id === task_id && (kind === 'approve' || kind === 'judge_tradeoff')))
    throw closed();
  const [given, verb] = [
    { approved: action === 'approve', note, release },
    action === 'approve' ? 'Approved' : 'Rejected',
  ];
  const handed = await handOver(run, task_id, given, 'dashboard');
  if (!handed)
    return goOn(await withAgentAfterAnswer(run), verb, async () =>
      check(await answerTask(run, task_id, given, 'dashboard')),
    );
  check(handed);
  return `${verb}. The run goes on where it was asking.`;
}

/** Each gives the message for the person, unless it has reported one already. */
const ACTIONS: Record<Order['action'], (run: Run, order: Order) => Promise<string | undefined>> = {
  approve: answer,
  reject: answer,
  stop,
  pause: async (run) => ((await pauseRun(run, PAUSE_WAIT_MS)) ? 'The run is paused.' : 'The run will pause.'),
  resume: async (run) => goOn(await withAgent(run), 'Resumed', () => unpause(run)),
  async steer(run, { note = '' }) {
    steer(run, note);
    return 'The next brief will have your wish.';
  },
  async merge(run, { force = false, pick }) {
    const { commits, into } = await mergeRun(run, force, pick);
    return commits > 0 ? `Merged ${plural(commits, 'commit')} into ${into}.` : 'There was nothing left to merge.';
  },
  pr: async (run, { force, pick, forge, draft }) =>
    describeRequest(await requestRun(run, { force, pick, forge, draft }), run),
  discard: async (run) => describeDiscard(await discardRun(run, false)),
};

const ALSO_WHEN_ENDED: Order['action'][] = ['merge', 'pr', 'discard'];

async function carryOut(request: ActionRequest): Promise<void> {
  const run = new Run(request.trail, measurers);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // This kills the commands that are running, and leaves the run to be resumed.
      run.interrupt('suspend');
      process.exit(1);
    });
  }
  if (run.step === 'ended' && !ALSO_WHEN_ENDED.includes(request.action))
    throw new KaizenError('busy', `the run ${run.id} has ended`);
  const done = await ACTIONS[request.action](run, request);
  if (done) report({ done });
}

process.once('message', (request: ActionRequest) =>
  carryOut(request).catch((error) => {
    const { code, message, fix } = explain(error);
    report({ code, message, fix });
  }),
);
