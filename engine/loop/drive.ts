import { setTimeout as sleep } from 'node:timers/promises';
import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { absorb, advance } from './advance.js';
import type { Agent, AgentReply } from './agent.js';
import { allowance, less, outOfMoney } from './allowance.js';
import { answerTask, answerWithDraft, failTask, returnTask } from './answer.js';
import { offered, openTasks } from './ask.js';
import type { OpenTask } from './events.js';
import type { Run } from './run.js';
import type { RunState } from './state.js';
import type { Task } from './tasks.js';

/** Someone who can be asked right now. No answer pauses the run. */
export type Person = (task: Task, run: Run) => Promise<{ answer: unknown; via: string } | undefined>;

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

/** One reply that is worth acting on: a failed call is retried once, and a rate limit is waited out. */
async function consult(run: Run, agent: Agent, task: OpenTask, sharers: number): Promise<AgentReply> {
  let [hasFailed, waited, spent] = [false, 0, { usd: 0, tokens: 0 }];
  const granted = allowance(run.state, task.kind, sharers);
  for (;;) {
    const reply = await agent.reply(offered(task), run, less(granted, spent));
    const { usage } = reply;
    if (usage && usage.input_tokens + usage.output_tokens + (usage.cost_usd ?? 0) > 0) {
      run.record({ type: 'spent', task_id: task.id, usage });
      spent = {
        usd: spent.usd + (usage.cost_usd ?? 0),
        tokens: spent.tokens + usage.input_tokens + usage.output_tokens,
      };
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
  switch (reply.outcome) {
    case 'answered':
      return answerTask(run, id, reply.answer, agent.name);
    case 'drafted':
      return answerWithDraft(run, id, reply.draft, agent.name);
    case 'malformed':
      return returnTask(run, id, reply.reason);
    case 'declined':
      return failTask(run, id, { kind: 'declined', reason: reply.reason });
    case 'fatal':
      if (!run.state.stop) throw new KaizenError('agent', reply.reason, reply.fix);
      return failTask(run, id, { kind: 'outage', reason: reply.reason });
    case 'over_budget':
      if (kind === 'review_run') return failTask(run, id, { kind: 'outage', reason: reply.reason });
      return run.state.stop ?? run.record({ type: 'stopped', stop: outOfMoney(run.state, reply.reason) });
    default:
      return failTask(run, id, { kind: 'outage', reason: reply.reason });
  }
}

/** Every call has ended when this returns, also when one of them fails. */
async function serve(run: Run, agent: Agent, tasks: OpenTask[]): Promise<void> {
  await run.alone(() => run.workspace.current());
  const calls = await Promise.allSettled(tasks.map((task) => consult(run, agent, task, tasks.length)));
  const hasAnswer = () => Object.values(run.state.outcomes).some((outcome) => 'answer' in outcome);
  const unaffordable: [OpenTask, string][] = [];
  for (const [index, call] of calls.entries()) {
    const task = tasks[index];
    if (call.status === 'rejected') throw call.reason;
    if (task?.kind === 'propose' && call.value.outcome === 'over_budget') unaffordable.push([task, call.value.reason]);
    else if (task) await deliver(run, agent, task, call.value);
  }
  for (const [task, reason] of unaffordable) {
    // Candidates that were paid for are still tried, and a smaller field leaves more for each of the others.
    const goesOn = hasAnswer() || run.state.tasks.length > 1;
    await deliver(run, agent, task, { outcome: goesOn ? 'declined' : 'over_budget', reason });
    if (!hasAnswer()) return;
  }
}

/** False when a task is open that nobody here answers. */
async function answerOpenTasks(run: Run, agent: Agent | undefined, person: Person | undefined): Promise<boolean> {
  const forAgent = run.state.tasks.filter(({ role }) => role !== 'person');
  if (forAgent.length > 0) return agent !== undefined && serve(run, agent, forAgent).then(() => true);
  const [task] = openTasks(run);
  const reply = task && (await run.watch.whileIdle(async () => person?.(task, run)));
  if (!task || !reply) return false;
  const receipt = await answerTask(run, task.id, reply.answer, reply.via);
  if (receipt.outcome === 'refused') run.note(receipt.reason);
  return true;
}

/** Advances a run and answers its tasks, until it ends or needs someone who is not here. */
export function drive(run: Run, agent: Agent | undefined, person?: Person): Promise<void> {
  return run.own(async () => {
    for (;;) {
      await advance(run);
      if (run.state.step === 'ended') return;
      try {
        if (await answerOpenTasks(run, agent, person)) continue;
        run.signal.throwIfAborted();
        return;
      } catch (error) {
        await absorb(run, error);
      }
    }
  });
}
