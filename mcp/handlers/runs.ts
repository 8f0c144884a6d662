import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Run } from '../../engine/index.js';
import { journaledRuns, openWorkspace, outcomeOf, readSummary, requestStop } from '../../engine/index.js';
import { toJson } from '../../engine/system/files.js';
import { findRunIn, startRun, stopRun } from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call, Reply } from '../call.js';
import type { StartInput, StatusInput } from '../inputs.js';
import { boundedSummary, runReply } from '../runs/reply.js';
import { openSession, sessionFor } from '../runs/session.js';
import { within } from '../waiting.js';
import { runOptionsOf } from './profiles.js';

/** For a run with its own agent, kaizen_start waits only long enough to report an early error. */
const EARLY_ERROR_MS = 3000;
const MAX_LISTED = 50;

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
  // The reply needs the run's id, so this waits even if KAIZEN_MCP_WAIT is short.
  const session = await within({ ...call, deadline: Math.max(call.deadline, performance.now() + 30_000) }, starting);
  if (!session) throw new KaizenError('busy', 'the run is still being set up', 'Call kaizen_status in a while.');
  await session.waitForTask(
    connected ? call : { ...call, deadline: Math.min(call.deadline, performance.now() + EARLY_ERROR_MS) },
  );
  if (call.signal.aborted) session.suspend();
  return runReply(call, session);
}

/**
 * Recreates a deleted workspace. That may run the project's set-up command, so the read-only kaizen_read cannot do it.
 */
async function restoreWorkspace(call: Call, run: Run): Promise<void> {
  const isNeeded = run.state.tasks.length > 0 && run.step !== 'prepare' && !run.owner;
  if (isNeeded && !existsSync(run.root)) await within(call, openWorkspace(run));
}

export async function status({ run_id, delegate, resume }: StatusInput, call: Call): Promise<Reply> {
  const session = sessionFor(call, run_id);
  session.delegates = delegate ?? session.delegates;
  if (resume) await session.resume();
  // A model that asks again for a task it was given has lost its context, so everything is told again.
  if (session.run.state.tasks.some(({ id }) => session.told.has(id))) session.told.clear();
  await session.waitForTask(call);
  if (session.isConnected) await restoreWorkspace(call, session.run);
  return runReply(call, session);
}

export async function stop({ run_id }: Pick<StatusInput, 'run_id'>, call: Call): Promise<Reply> {
  const session = sessionFor(call, run_id);
  const { run } = session;
  if (run.step !== 'ended') {
    session.allowAgent();
    requestStop(run);
    // A connected model is asked for the review as usual. For any other agent, stopRun ends the run even if the agent
    // is unreachable.
    if (!session.isConnected) session.workInBackground(async () => void (await stopRun(run, Number.POSITIVE_INFINITY)));
  }
  await session.waitForTask(call);
  return runReply(call, session);
}

export const resources = {
  list: (cwd: string) =>
    journaledRuns(placesFor(cwd).project)
      .slice(0, MAX_LISTED)
      .map((folder) => {
        const summary = readSummary(folder);
        return { name: basename(folder), description: summary && outcomeOf(summary) };
      }),
  read: (cwd: string, id: string) => toJson(boundedSummary(findRunIn(cwd, id))),
};
