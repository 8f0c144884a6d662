import { setTimeout as sleep } from 'node:timers/promises';
import { KaizenError } from '../errors.js';
import type { RunState } from '../loop/state.js';
import { triesLeft } from '../loop/state.js';
import type { OpenTask, Usage } from '../loop/tasks.js';
import type { MeasurerConfig } from '../measure/config.js';
import { redact } from '../system/environment.js';
import type { Proposal } from '../tasks/answers.js';
import type { Task } from '../tasks/ask.js';
import type { Places } from '../trail/places.js';
import type { Draft, DraftResult } from '../trial/draft.js';
import type { Reader } from '../workspace/reader.js';
import type { Subject, Workspace } from '../workspace/workspace.js';
import { offer, openWorkspace, readerFor } from './access.js';
import type { Allowance } from './allowance.js';
import { allowance, less, outOfMoney } from './allowance.js';
import { answerTask, failTask, OwnProposal, returnTask } from './answers.js';
import { draftingMs, tryDraft } from './drafts.js';
import type { Run } from './run.js';

/** Answers agent tasks. Retries, waiting and accounts are the engine's business. */
export interface Agent {
  /** Recorded with each answer. */
  name: string;
  /** One attempt. It rejects when the context's signal aborts. */
  reply(task: Task, context: AgentContext): Promise<AgentReply>;
}

export interface AgentContext {
  state: RunState;
  places: Places;
  workspace: Pick<Workspace, 'isInPlace' | 'current' | 'ignored'>;
  allowance: Allowance;
  signal: AbortSignal;
  /** Among the iteration's candidates, from 1. */
  candidate: number;
  /** Why the last answer to this task went back. */
  refusal?: string;
  /** For a proposer with tries left. A draft that cannot be tried throws an `answer` error. */
  drafts?: { try(draft: Draft): Promise<DraftResult>; ms: number };
  reader(): Reader;
  measurerConfig(): MeasurerConfig;
  /** Lends a copy of the current code, in which commands run as the measurer's do. */
  inCopy<T>(work: (copy: Subject) => Promise<T>): Promise<T>;
  /** Waits until no other task uses the workspace. */
  alone<T>(work: () => Promise<T>): Promise<T>;
  note(text: string): void;
}

/** How a call to a model can end. */
export type CallOutcome =
  | { outcome: 'answered'; answer: unknown }
  /** The model replied, but with no usable answer: prose, broken JSON, or text that was cut off. */
  | { outcome: 'malformed'; reason: string }
  /** A rate or usage limit, which is worth waiting for. */
  | { outcome: 'limited'; reason: string; retryAfterMs?: number }
  /** A server error, a lost connection or the timeout. */
  | { outcome: 'failed'; reason: string }
  /** The next step would not have fitted into the allowance. */
  | { outcome: 'over_budget'; reason: string }
  /** Trying again cannot help: a bad key, an unknown model, a missing program. */
  | { outcome: 'fatal'; reason: string; fix: string };

export type AgentReply = { usage?: Usage } & (
  | CallOutcome
  | { outcome: 'proposed'; proposal: Proposal }
  /** This agent does not do such tasks. */
  | { outcome: 'declined'; reason: string }
);

const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 5 * 60_000;
/** A subscription's usage limit lifts within five hours. */
const MAX_WAITING_MS = 6 * 3600_000;
/** The review of a run that should be over by now waits only this long. */
const OVERDUE_WAITING_MS = 60_000;

const isOverdue = ({ stop }: RunState): boolean => stop?.reason === 'user_stopped' || stop?.reason === 'time_limit';

/**
 * A server in trouble gets longer to recover with each iteration that it has cost: 1, 5, 25, 125 and 300 s. Otherwise an
 * outage of a minute would use up all the tries, and end the night's run.
 */
const recoveryMs = ({ outages }: RunState): number => Math.min(LONGEST_WAIT_MS, 1000 * 5 ** outages);

/** What the server asks for, or else as long again as has been waited. */
const limitWaitMs = (asked: number | undefined, waited: number): number =>
  Math.min(MAX_WAITING_MS, Math.max(asked ?? Math.min(LONGEST_WAIT_MS, Math.max(FIRST_WAIT_MS, waited)), 250));

async function pause(run: Run, ms: number, why: string): Promise<void> {
  run.note(`waiting ${Math.ceil(ms / 1000)} s ${redact(why)}`);
  await sleep(ms, undefined, { signal: run.signal });
}

const contextFor = (run: Run, task: OpenTask, left: Allowance): AgentContext => ({
  state: run.state,
  places: run.trail,
  workspace: run.resources.workspace,
  allowance: left,
  signal: run.signal,
  candidate: Number(task.key.split(' ')[1] ?? 0) + 1,
  refusal: task.refusals.at(-1),
  drafts:
    task.role === 'proposer' && triesLeft(run.state) > 0
      ? { try: (draft) => tryDraft(run, task.id, draft), ms: draftingMs(run.state) }
      : undefined,
  reader: () => readerFor(run),
  measurerConfig: () => run.resources.measurer.config,
  async inCopy(work) {
    const { sampling, workspace } = run.resources.effects(run.state);
    return sampling.audit(await workspace.current(), [], ({ copy }) => work(copy));
  },
  alone: (work) => run.alone(work),
  note: (text) => run.note(text),
});

/** One reply that is worth acting on: a failed call is retried once, and a rate limit is waited out. */
async function consult(run: Run, agent: Agent, task: OpenTask, sharers: number): Promise<AgentReply> {
  let [hasFailed, waited, left] = [false, 0, allowance(run.state, sharers)];
  for (;;) {
    const reply = await agent.reply(offer(run, task), contextFor(run, task, left));
    const { usage } = reply;
    if (usage && usage.input_tokens + usage.output_tokens + (usage.cost_usd ?? 0) > 0) {
      run.record({ type: 'spent', task_id: task.id, usage });
      left = less(left, { usd: usage.cost_usd ?? 0, tokens: usage.input_tokens + usage.output_tokens });
    }
    if (reply.outcome === 'failed' && !hasFailed) {
      hasFailed = true;
      // Only a model's replies come with usage.
      if (usage) await pause(run, recoveryMs(run.state), `to try again: ${reply.reason}`);
    } else if (reply.outcome === 'limited' && waited < MAX_WAITING_MS) {
      const wait = limitWaitMs(reply.retryAfterMs, waited);
      if (isOverdue(run.state) && waited + wait > OVERDUE_WAITING_MS) return reply;
      await pause(run, wait, `for a rate limit: ${reply.reason}`);
      waited += wait;
    } else return reply;
  }
}

async function deliver(run: Run, agent: Agent, { id, kind }: OpenTask, reply: AgentReply): Promise<unknown> {
  if (reply.outcome === 'answered') return answerTask(run, id, reply.answer, agent.name);
  if (reply.outcome === 'proposed') return answerTask(run, id, new OwnProposal(reply.proposal), agent.name);
  const { outcome, reason } = reply;
  if (outcome === 'malformed') return returnTask(run, id, reason);
  if (outcome === 'fatal' && !run.state.stop) throw new KaizenError('agent', reason, reply.fix);
  if (outcome === 'over_budget' && kind !== 'review_run')
    return run.state.stop ?? run.record({ type: 'stopped', stop: outOfMoney(run.state, reason) });
  return failTask(run, id, { kind: outcome === 'declined' ? 'declined' : 'outage', reason });
}

/** Asks for all these tasks at once. Every call has ended when this returns, also when one of them fails. */
export async function askAgent(run: Run, agent: Agent, tasks: OpenTask[]): Promise<void> {
  await openWorkspace(run);
  const calls = await Promise.allSettled(tasks.map((task) => consult(run, agent, task, tasks.length)));
  const hasProposal = () =>
    Object.entries(run.state.outcomes).some(([key, outcome]) => key.startsWith('propose') && 'answer' in outcome);
  const unaffordable: [OpenTask, string][] = [];
  for (const [index, call] of calls.entries()) {
    const task = tasks[index];
    if (call.status === 'rejected') throw call.reason;
    if (task?.kind === 'propose' && call.value.outcome === 'over_budget') unaffordable.push([task, call.value.reason]);
    else if (task) await deliver(run, agent, task, call.value);
  }
  for (const [task, reason] of unaffordable) {
    // Candidates that were paid for are still tried, and a smaller field leaves more for each of the others.
    const goesOn = hasProposal() || run.state.tasks.length > 1;
    await deliver(run, agent, task, { outcome: goesOn ? 'declined' : 'over_budget', reason });
    if (!hasProposal()) return;
  }
}
