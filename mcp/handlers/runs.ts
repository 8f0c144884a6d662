import { existsSync } from 'node:fs';
import { KaizenError } from '../../engine/errors.js';
import type { Run } from '../../engine/loop/run.js';
import { requestStop } from '../../engine/loop/stop.js';
import { startRun, stopRun } from '../../wiring/runs.js';
import type { Call, Reply } from '../call.js';
import type { StartInput, StatusInput } from '../inputs.js';
import { runReply } from '../runs/reply.js';
import { openSession, sessionFor } from '../runs/session.js';
import { within } from '../waiting.js';
import { runOptionsOf } from './profiles.js';

/** A run with an agent of its own is watched only for as long as an early error takes to show. */
const EARLY_ERROR_MS = 3000;

export async function start({ delegate = false, ...input }: StartInput, call: Call): Promise<Reply> {
  const options = runOptionsOf(call.cwd, input);
  const connected = !(options.agent ?? options.agentCommand);
  if (connected && options.model) {
    const fix = 'Give `agent` too (claude, anthropic or openai), or leave `model` out and answer the tasks yourself.';
    throw new KaizenError('usage', '`model` is for an agent that answers in your place', fix);
  }
  const starting = startRun(call.cwd, options, { connected }).then((opened) => {
    const session = openSession(opened.run, opened);
    session.delegates = delegate;
    session.allowAgent();
    return session;
  });
  // However short the wait is set, the reply needs the run's id.
  const session = await within({ ...call, deadline: Math.max(call.deadline, performance.now() + 30_000) }, starting);
  if (!session) throw new KaizenError('busy', 'the run is still being set up', 'Call kaizen_status in a while.');
  await session.waitForTask(
    connected ? call : { ...call, deadline: Math.min(call.deadline, performance.now() + EARLY_ERROR_MS) },
  );
  if (call.signal.aborted) session.suspend();
  return runReply(call, session);
}

/** Making a removed workspace again may run the project's set-up, which is not for the read-only kaizen_read to do. */
async function restoreWorkspace(call: Call, run: Run): Promise<void> {
  const isNeeded = run.state.tasks.length > 0 && run.state.step !== 'prepare' && !run.owner;
  if (isNeeded && !existsSync(run.workspace.root))
    await within(
      call,
      run.alone(() => run.workspace.current()),
    );
}

export async function status({ run_id, delegate, resume }: StatusInput, call: Call): Promise<Reply> {
  const session = sessionFor(call, run_id);
  session.delegates = delegate ?? session.delegates;
  if (resume) session.allowAgent();
  // A model that asks for a task which it was already given has lost its context, and what it was told only once.
  if (session.run.state.tasks.some(({ id }) => session.told.has(id))) session.told.clear();
  await session.waitForTask(call);
  if (session.isConnected) await restoreWorkspace(call, session.run);
  return runReply(call, session);
}

export async function stop({ run_id }: Pick<StatusInput, 'run_id'>, call: Call): Promise<Reply> {
  const session = sessionFor(call, run_id);
  const { run } = session;
  if (run.state.step !== 'ended') {
    session.allowAgent();
    requestStop(run);
    // The connected model is asked for the review. An agent that cannot be reached must not keep the run from ending.
    if (!session.isConnected) session.workInBackground(async () => void (await stopRun(run, Number.POSITIVE_INFINITY)));
  }
  await session.waitForTask(call);
  return runReply(call, session);
}
