import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { clip } from '../system/text.js';
import { checkSetUp } from './bootstrap/set-up.js';
import type { Failure, OpenTask } from './events.js';
import { takeChange } from './planned.js';
import type { Draft } from './proposal.js';
import { takeReport } from './reported.js';
import type { Run } from './run.js';
import { type Answer, isAnswer, parseAnswer } from './tasks.js';

export type Receipt =
  | { outcome: 'accepted' }
  /** The task had this very answer already. */
  | { outcome: 'repeated' }
  /** `final`: that was the agent's last try, and the run goes on without the answer. */
  | { outcome: 'refused'; reason: string; final: boolean }
  | { outcome: 'stale'; reason: string };

/** An answer to `propose` that kaizen's own code made of a person's file, which need not be UTF-8 text. */
export class OwnDraft {
  constructor(readonly draft: Draft) {}
}

const RETURNS = 2;

/** A reviewer's flag stands, even where its last try does not fit the schema. */
function withFlagKept({ kind, refusals }: OpenTask, given: unknown): unknown {
  const { verdict, findings } = Object(given);
  if (!kind.startsWith('review') || refusals.length < RETURNS || verdict !== 'flagged') return given;
  if (isAnswer(kind, given)) return given;
  return {
    verdict,
    findings: [{ severity: 'critical', text: clip(JSON.stringify(findings ?? 'No reason given'), 1200) }],
  };
}

async function taken(run: Run, task: OpenTask, given: unknown): Promise<unknown> {
  if (task.kind === 'propose')
    return takeChange(run, task, given instanceof OwnDraft ? given.draft : parseAnswer('propose', given));
  const answer = parseAnswer(task.kind, withFlagKept(task, given));
  if (task.kind === 'set_up') checkSetUp(run, answer as Answer<'set_up'>);
  if ('release' in answer && answer.release && run.state.profile.is_process) {
    run.warn('A process is always supervised, so the run was not released: it asks again before the next change.');
    answer.release = false;
  }
  const read = task.kind === 'report_values' ? await takeReport(run, answer as Answer<'report_values'>) : answer;
  return JSON.parse(redact(JSON.stringify(read)));
}

function refuse(run: Run, task: OpenTask, why: string): Receipt {
  const reason = clip(redact(why), 1200);
  const final = task.role !== 'person' && task.refusals.length >= RETURNS;
  run.record({ type: 'refused', task_id: task.id, reason });
  if (final) run.record({ type: 'answered', task_id: task.id, outcome: { failure: { kind: 'unusable', reason } } });
  return { outcome: 'refused', reason, final };
}

function withTask(run: Run, id: string, hash: string, act: (task: OpenTask) => Promise<Receipt>): Promise<Receipt> {
  return run.alone(async () => {
    const { tasks, receipts } = run.state;
    const task = tasks.find((each) => each.id === id);
    const earlier = receipts.findLast((receipt) => receipt.task_id === id && receipt.hash === hash);
    if (task) return act(task);
    if (earlier && hash) return { outcome: 'repeated' };
    const open = tasks.length > 0 ? `the open task is ${tasks.map((each) => each.id).join(', ')}` : 'no task is open';
    return { outcome: 'stale', reason: `${id} is not an open task of ${run.id}; ${open}` };
  });
}

function accept(run: Run, id: string, hash: string, via: string, take: (task: OpenTask) => Promise<unknown>) {
  return withTask(run, id, hash, async (task) => {
    try {
      run.record({ type: 'answered', task_id: id, outcome: { answer: await take(task), via }, answer_hash: hash });
      return { outcome: 'accepted' };
    } catch (error) {
      if (error instanceof KaizenError && error.code === 'answer') return refuse(run, task, error.message);
      throw error;
    }
  });
}

/** Answers an open task. `via` says which way the answer came, for the trail. */
export function answerTask(run: Run, id: string, given: unknown, via: string): Promise<Receipt> {
  const hash = given instanceof OwnDraft ? '' : sha256(JSON.stringify(given) ?? '').slice(0, 16);
  return accept(run, id, hash, via, (task) => taken(run, task, given));
}

/** Answers a `propose` task with what a program of kaizen's own made, which need not be text. */
export function answerWithDraft(run: Run, id: string, draft: Draft, via: string): Promise<Receipt> {
  return accept(run, id, '', via, (task) => takeChange(run, task, draft));
}

/** Sends a task back to an agent whose reply held no answer at all. */
export function returnTask(run: Run, id: string, reason: string): Promise<Receipt> {
  return withTask(run, id, '', async (task) => refuse(run, task, reason));
}

/** Closes a task that no agent will answer. */
export function failTask(run: Run, id: string, { kind, reason }: Failure): Promise<Receipt> {
  return withTask(run, id, '', async () => {
    run.record({ type: 'answered', task_id: id, outcome: { failure: { kind, reason: redact(reason) } } });
    return { outcome: 'accepted' };
  });
}
