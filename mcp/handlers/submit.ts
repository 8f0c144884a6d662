import { setTimeout as sleep } from 'node:timers/promises';
import type { Run } from '../../engine/index.js';
import { answerTask, openTasks, type Receipt } from '../../engine/index.js';
import { sha256 } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { handOver } from '../../wiring/runs.js';
import { type Call, type Reply, suggest } from '../call.js';
import type { SubmitInput } from '../inputs.js';
import { nextStepOf, runReply } from '../runs/reply.js';
import { isBusy, type Session, sessionFor } from '../runs/session.js';
import { within } from '../waiting.js';

const RETRY_MS = 50;

/** The engine's receipt, or: `forbidden` if this caller may not answer the task, `busy` if the run stayed locked. */
type Outcome = Receipt | { outcome: 'forbidden'; reason: string } | { outcome: 'busy' };

/**
 * The receipt for a task that is not open. It needs no lock, since the run may be busy with this same answer for a long
 * time.
 */
function closed({ state, id: runId }: Run, id: string, answer: unknown): Receipt {
  const given = sha256(JSON.stringify(answer) ?? '');
  const earlier = state.receipts.filter(({ task_id }) => task_id === id);
  if (earlier.some(({ hash }) => hash && given.startsWith(hash))) return { outcome: 'repeated' };
  const why = earlier.length > 0 ? 'is closed, and its answer stands' : `is not an open task of ${runId}`;
  return { outcome: 'stale', reason: `${oneLine(id, 80)} ${why}` };
}

const relay = async (run: Run, id: string, answer: unknown): Promise<Receipt> =>
  (await handOver(run, id, answer, 'relayed')) ?? answerTask(run, id, answer, 'relayed');

async function deliver(session: Session, { task_id, answer }: SubmitInput, call: Call): Promise<Outcome> {
  const { run } = session;
  do {
    const task = run.refresh().tasks.find(({ id }) => id === task_id);
    if (!task) return closed(run, task_id, answer);
    const isPersons = task.role === 'person';
    if (isPersons && call.elicit)
      return { outcome: 'forbidden', reason: `${task_id} is for the person, who answers it in a form` };
    if (!isPersons && !session.isConnected)
      return { outcome: 'forbidden', reason: `${task_id} is for the run's own agent, ${run.state.agent.name}` };
    try {
      const answering = isPersons ? relay(run, task_id, answer) : answerTask(run, task_id, answer, 'mcp');
      return (await within({ ...call, deadline: call.deadline + 2000 }, answering)) ?? { outcome: 'busy' };
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    await sleep(RETRY_MS);
  } while (performance.now() < call.deadline && !call.signal.aborted);
  return { outcome: 'busy' };
}

function wordsFor(outcome: Outcome, id: string): string {
  switch (outcome.outcome) {
    case 'accepted':
      return `The answer to ${id} was taken.`;
    case 'repeated':
      return `${id} already had this answer; nothing was done twice.`;
    case 'busy':
      return 'The run is busy, and has not taken the answer yet. Send it again.';
    case 'refused':
      return `The answer was not taken: ${outcome.reason}${outcome.final ? '\nThat was the last try, so the run goes on without it.' : ''}`;
    default:
      return `The answer was not taken: ${outcome.reason}.`;
  }
}

/** A subagent has one task. It hears nothing of the next, which is another role's and must not share its context. */
function subagentReply(call: Call, session: Session, id: string, receipt: string): Reply {
  const { run } = session;
  const task = openTasks(run).find((each) => each.id === id);
  const status = suggest(call, 'kaizen_status', { run_id: run.id });
  const next = task
    ? `Correct your answer, and call kaizen_submit again for ${id}.`
    : `Your part is done: end with one line that says so, without your reasoning. Whoever leads the run goes on with ${status}.`;
  return {
    text: `${receipt}\n\nNext: ${next}`,
    data: { run_id: run.id, status: nextStepOf(call, session).status, receipt, next },
  };
}

export async function submit(input: SubmitInput, call: Call): Promise<Reply> {
  const { run_id, task_id } = input;
  const session = sessionFor(call, run_id);
  const outcome = await deliver(session, input, call);
  const receipt = wordsFor(outcome, task_id);
  const isError = outcome.outcome !== 'accepted' && outcome.outcome !== 'repeated';
  if (outcome.outcome === 'accepted') session.allowAgent();
  if (session.fetched.has(task_id)) {
    session.workInBackground();
    return { ...subagentReply(call, session, task_id, receipt), isError };
  }
  await session.waitForTask(call);
  return { ...runReply(call, session, receipt), isError };
}
