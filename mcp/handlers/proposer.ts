// The tools that help a proposer: drafts, and the person's wishes.
import { KaizenError } from '../../engine/errors.js';
import { Interrupt, parseDraft, steer as steerRun, tryDraft } from '../../engine/index.js';
import type { Call, Reply } from '../call.js';
import type { SteerInput, TryInput } from '../inputs.js';
import { sessionFor } from '../runs/session.js';
import { startOrJoin, stillWorking } from '../waiting.js';

export async function tryEdits({ run_id, task_id, ...given }: TryInput, call: Call): Promise<Reply> {
  const { run, isConnected } = sessionFor(call, run_id);
  if (!isConnected)
    throw new KaizenError('usage', `the drafts of ${run.id} are for its own agent, ${run.state.agent.name}`);
  const draft = parseDraft(given);
  call.progress('Trying the draft');
  const result = await startOrJoin(call, ['try', run.folder, task_id, draft], (signal) => {
    signal.addEventListener('abort', () => run.isOwned && run.interrupt('suspend'));
    return tryDraft(run, task_id, draft);
  }).catch((error) => {
    throw error instanceof Interrupt ? new KaizenError('busy', error.message, 'Call kaizen_status.') : error;
  });
  if (!result) return stillWorking('kaizen_try', 'The draft is still running.');
  return { text: result.text, data: { status: 'done', ...result } };
}

export async function steer({ run_id, text }: SteerInput, call: Call): Promise<Reply> {
  const { run } = sessionFor(call, run_id);
  steerRun(run, text);
  const next = `The next brief of ${run.id} will have the wish.`;
  return { text: next, data: { run_id: run.id, next } };
}
