import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ErrorCode } from '../errors.js';
import { KaizenError } from '../errors.js';
import type { Stop } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { hasEnded } from '../loop/state.js';
import { STEPS } from '../phases/index.js';
import { redact } from '../system/environment.js';
import { remove } from '../system/files.js';
import type { Task } from '../tasks/ask.js';
import { folderMark } from '../tasks/ask.js';
import { writeContext } from '../tasks/context.js';
import { openTasks } from './access.js';
import type { Agent } from './agents.js';
import { askAgent } from './agents.js';
import { answerTask } from './answers.js';
import { Interrupt, pauseRequest, stopRequest } from './clock.js';
import { answerFromInbox } from './inbox.js';
import type { Run } from './run.js';
import { takeWishes } from './wishes.js';

/**
 * Someone who can be asked right now. Returning undefined pauses the run. `signal` aborts when their answer is no
 * longer wanted.
 */
export type Person = (
  task: Task,
  run: Run,
  signal: AbortSignal,
) => Promise<{ answer: unknown; via: string } | undefined>;

/** Advances a run and answers its tasks, until it ends or needs someone who is not here. */
export function drive(run: Run, agent: Agent | undefined, person?: Person): Promise<void> {
  return run.own(async () => {
    unpause(run);
    while (run.step !== 'ended') {
      try {
        await run.alone(() => advance(run));
        if (run.state.tasks.length === 0 || (await answerOpenTasks(run, agent, person))) continue;
        run.signal.throwIfAborted();
        return;
      } catch (error) {
        if (isPause(run.signal.reason)) return recordPause(run);
        await stopOrThrow(run, error);
      }
    }
  });
}

const isPause = (cause: unknown): boolean => cause instanceof Interrupt && cause.kind === 'pause';

/** A run that waits for a person is paused already, and their answer continues it. */
export function recordPause(run: Run): void {
  const { isPaused, tasks } = run.state;
  if (run.step !== 'ended' && !isPaused && !tasks.some(({ role }) => role === 'person')) run.record({ type: 'paused' });
  remove(pauseRequest(run.folder));
}

export function unpause(run: Run): void {
  if (run.state.isPaused) run.record({ type: 'resumed' });
}

/** Takes steps until the run needs an answer, or has ended. */
async function advance(run: Run): Promise<void> {
  for (let step = run.step; step !== 'ended'; step = run.step) {
    run.clock.check();
    run.signal.throwIfAborted();
    takeWishes(run);
    const { state } = run;
    if (state.tasks.length > 0) return;
    await run.beforeStep?.(step);
    run.tell({ type: 'step', step });
    for (const happening of await STEPS[step](state, run.resources.effects(state))) run.record(happening);
  }
}

/** False when a task is open that nobody here answers. */
async function answerOpenTasks(run: Run, agent: Agent | undefined, person: Person | undefined): Promise<boolean> {
  const { tasks } = run.state;
  if (tasks.some(({ brief }) => brief.includes('@run/') || brief.includes(folderMark('context'))))
    writeContext(run.state, run.trail);
  const forAgent = tasks.filter(({ role }) => role !== 'person');
  if (forAgent.length > 0) return agent !== undefined && askAgent(run, agent, forAgent).then(() => true);
  const [task] = openTasks(run);
  if (!task || !person) return false;
  const reply = await run.clock.whileIdle(() => askEverywhere(run, task, person));
  if (!run.state.tasks.some(({ id }) => id === task.id)) return true;
  if (!reply) return false;
  const receipt = await answerTask(run, task.id, reply.answer, reply.via);
  if (receipt.outcome === 'refused') run.note(receipt.reason);
  return true;
}

/** Asks the person who is here, until they reply or an answer from another place closes the task. */
async function askEverywhere(run: Run, task: Task, person: Person): ReturnType<Person> {
  const settled = new AbortController();
  const signal = AbortSignal.any([run.signal, settled.signal]);
  const elsewhere = answerFromInbox(run, task.id, signal).then(() => undefined);
  try {
    return await Promise.race([person(task, run, signal), elsewhere]);
  } finally {
    settled.abort();
    await elsewhere;
  }
}

/** Failures of the project or the agent end a run. Those of the machine, such as a full disk, leave it resumable. */
const ENDS_THE_RUN: ErrorCode[] = ['usage', 'profile', 'guard', 'measurer', 'agent', 'gone', 'flagged'];

function stopFor(state: RunState, cause: unknown): Stop | undefined {
  if (cause instanceof Interrupt && cause.kind === 'stop') return { reason: 'user_stopped' };
  if (cause instanceof Interrupt && cause.kind === 'time') {
    const message = 'the time limit ran out before the first iteration';
    return {
      reason: 'time_limit',
      error: state.iteration
        ? undefined
        : { code: 'system', message, fix: 'Raise --max-minutes, or give a later --until.' },
    };
  }
  if (!(cause instanceof KaizenError && ENDS_THE_RUN.includes(cause.code))) return undefined;
  const { code, message, fix } = cause;
  return { reason: code === 'flagged' ? 'adversarial_flag' : 'error', error: { code, message: redact(message), fix } };
}

/** Turns what interrupted the work into the run's ending, or throws it on. */
async function stopOrThrow(run: Run, error: unknown): Promise<void> {
  // Ctrl-C also reaches git, whose death may be noticed before the signal is.
  await nextTurn();
  run.resources.reopenWorkspace();
  const { state, signal } = run;
  const cause = signal.aborted ? signal.reason : error;
  const stop = stopFor(state, cause);
  if (!stop || (state.isCutShort && !signal.aborted)) throw cause;
  if (!hasEnded(state)) run.record(state.stop ? { type: 'cut_short' } : { type: 'stopped', stop });
  remove(stopRequest(run.folder));
  run.clock.renew();
}
