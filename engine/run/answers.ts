import { KaizenError } from '../errors.js';
import type { RunState } from '../loop/state.js';
import type { OpenTask, TaskFailure } from '../loop/tasks.js';
import { withPlan } from '../reported/change.js';
import { takeReport } from '../reported/report.js';
import { checkSetUp } from '../reported/set-up.js';
import { redact } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { clip } from '../system/text.js';
import type { Proposal } from '../tasks/answers.js';
import { isAnswer, parseAnswer } from '../tasks/answers.js';
import { candidateOf } from '../trial/candidate.js';
import type { Effects } from '../trial/effects.js';
import type { Run } from './run.js';

export type Receipt =
  | { outcome: 'accepted' }
  /** The task had this very answer already. */
  | { outcome: 'repeated' }
  /** `final`: that was the agent's last try, and the run goes on without the answer. */
  | { outcome: 'refused'; reason: string; final: boolean }
  | { outcome: 'stale'; reason: string };

/** An answer to `propose` that kaizen's own code has made. It is not parsed, so its files need not be UTF-8 text. */
export class OwnProposal {
  constructor(readonly proposal: Proposal) {}
}

/** How often an agent's answer goes back for repair. */
const RETURNS = 2;

const hashOf = (given: unknown): string =>
  given instanceof OwnProposal ? '' : sha256(JSON.stringify(given) ?? '').slice(0, 16);

/** Answers an open task. `via` says which way the answer came, for the trail, and `hash` tells a repeated answer. */
export function answerTask(run: Run, id: string, given: unknown, via: string, hash = hashOf(given)): Promise<Receipt> {
  return withTask(run, id, hash, async (task) => {
    try {
      const answer = await read(run.state, run.resources.effects(run.state), task, given);
      run.record({ type: 'answered', task_id: id, outcome: { answer, via }, answer_hash: hash });
      return { outcome: 'accepted' };
    } catch (error) {
      if (error instanceof KaizenError && error.code === 'answer') return refuse(run, task, error.message);
      throw error;
    }
  });
}

/** Sends a task back to an agent whose reply held no answer at all. */
export function returnTask(run: Run, id: string, reason: string): Promise<Receipt> {
  return withTask(run, id, '', async (task) => refuse(run, task, reason));
}

/** Closes a task that no agent will answer. */
export function failTask(run: Run, id: string, { kind, reason }: TaskFailure): Promise<Receipt> {
  return withTask(run, id, '', async () => {
    run.record({ type: 'answered', task_id: id, outcome: { failure: { kind, reason: redact(reason) } } });
    return { outcome: 'accepted' };
  });
}

/** The answer as the journal holds it. One that has to be mended throws an `answer` error. */
async function read(state: RunState, effects: Effects, task: OpenTask, given: unknown): Promise<unknown> {
  const { profile } = state;
  const redacted = (answer: unknown) => JSON.parse(redact(JSON.stringify(answer)));
  switch (task.kind) {
    case 'propose': {
      const proposal = given instanceof OwnProposal ? given.proposal : parseAnswer('propose', given);
      return withPlan(profile, task, proposal, (planned) => candidateOf(state, effects, planned));
    }
    case 'set_up':
      return redacted(checkSetUp(effects.trail.project, profile, parseAnswer('set_up', given)));
    case 'report_values':
      return redacted(await takeReport(state, parseAnswer('report_values', given)));
    case 'approve':
    case 'judge_tradeoff': {
      const answer = parseAnswer(task.kind, given);
      if (!answer.release || !profile.is_process) return redacted(answer);
      effects.warn(
        'A process is always supervised, so the run was not released: it asks again before the next change.',
      );
      return redacted({ ...answer, release: false });
    }
    default:
      return redacted(parseAnswer(task.kind, withFlagKept(task, given)));
  }
}

/** A reviewer's flag stands, even where its last try does not fit the schema. */
function withFlagKept({ kind, refusals }: OpenTask, given: unknown): unknown {
  const { verdict, findings } = Object(given);
  if (!kind.startsWith('review') || refusals.length < RETURNS || verdict !== 'flagged' || isAnswer(kind, given))
    return given;
  return {
    verdict,
    findings: [{ severity: 'critical', text: clip(JSON.stringify(findings ?? 'No reason given'), 1200) }],
  };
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
    if (task) return act(task);
    if (hash && receipts.some((receipt) => receipt.task_id === id && receipt.hash === hash))
      return { outcome: 'repeated' };
    const open = tasks.length > 0 ? `the open task is ${tasks.map((each) => each.id).join(', ')}` : 'no task is open';
    return { outcome: 'stale', reason: `${id} is not an open task of ${run.id}; ${open}` };
  });
}
