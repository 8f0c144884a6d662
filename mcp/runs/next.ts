import type { Task } from '../../engine/index.js';
import { nextCommands, outcomeOf, summaryOf } from '../../engine/index.js';
import { plural } from '../../engine/system/text.js';
import { type Call, suggest } from '../call.js';
import { errorText, isPlugin, terminalCommand } from '../wording.js';
import type { Session } from './session.js';

/** A run's status, and an instruction that a model can follow without having read anything else. */
export interface NextStep {
  status: 'needs_answer' | 'working' | 'paused' | 'done';
  next: string;
}

/** How long the model is told to wait for an open form. Each waiting call costs tokens. */
const FORM_WAIT_MS = 3 * 60_000;

const statusCall = (call: Call, { run, delegates }: Session, more = {}): string =>
  suggest(call, 'kaizen_status', { run_id: run.id, delegate: delegates || undefined, ...more });

const submitCall = (call: Call, { run }: Session, task: Task): string =>
  suggest(call, 'kaizen_submit', { run_id: run.id, task_id: task.id, answer: '…' }).replace('"…"', '{…}');

export function howToAnswer(call: Call, session: Session, task: Task): string {
  const reading = suggest(call, 'kaizen_read', { run_id: session.run.id, path: 'FILE' });
  const draft = { run_id: session.run.id, task_id: task.id, edits: [], run: ['guards', 'measure', 'profile'] };
  const trying =
    task.role === 'proposer' ? ` Try your edits with ${suggest(call, 'kaizen_try', draft).replace('[]', '[…]')}.` : '';
  return `You are the ${task.role}: do what the task's brief asks. Read the run's own copy of the files with ${reading}, or search it with "pattern", and edit no file yourself.${trying} Then call ${submitCall(call, session, task)} with an answer that fits the task's answer_schema.`;
}

function delegation(call: Call, session: Session, tasks: Task[]): string {
  const instructions = tasks.map(({ id, role }) => {
    const fetch = suggest(call, 'kaizen_read', { run_id: session.run.id, task_id: id });
    return `Start a new ${isPlugin() ? 'kaizen:' : ''}kaizen-${role} subagent, in the foreground, with only this prompt: Get your task with ${fetch} and answer it with kaizen_submit.`;
  });
  const when = tasks.length > 1 ? 'These can work at once. When all have finished' : 'When it has finished';
  return [...instructions, `${when}, call ${statusCall(call, session)}.`].join('\n');
}

export function forModel(call: Call, session: Session, tasks: [Task, ...Task[]]): NextStep {
  const next = session.delegates ? delegation(call, session, tasks) : howToAnswer(call, session, tasks[0]);
  return { status: 'needs_answer', next };
}

export function forPerson(call: Call, session: Session, task: Task): NextStep {
  if (!call.elicit) {
    const next = `This task is for the person, not for you. Show them its brief whole, ask them, and wait for their reply; never guess it. Then pass it on with ${submitCall(call, session, task)}, in the shape of the task's answer_schema. The run can wait for as long as they need.`;
    return { status: 'needs_answer', next };
  }
  const { question, run } = session;
  const again = statusCall(call, session);
  if (question?.isOpen && performance.now() - question.askedAt < FORM_WAIT_MS)
    return { status: 'working', next: `The person is being asked in a form. Call ${again} to wait for their answer.` };
  const commands = nextCommands(summaryOf(run)).map((command) =>
    terminalCommand(command.replace(/^kaizen /, ''), run.project),
  );
  const why = question?.isOpen ? 'their form is still open' : (question?.problem ?? 'they have not been asked yet');
  const next = `The run waits for the person (${why}), and only they can answer. Tell them what it asks, and end your turn. When they want to go on, ${again} shows them the form. They can also answer in a terminal: ${commands.join(' or ')}`;
  return { status: 'paused', next };
}

export function whileWorking(call: Call, session: Session): NextStep {
  const { run, isConnected, activity } = session;
  const isElsewhere = run.owner && run.owner !== process.pid;
  const who = isElsewhere
    ? `Process ${run.owner} is`
    : isConnected
      ? 'Kaizen is'
      : `The agent ${run.state.agent.name} is`;
  const alone = isConnected || isElsewhere ? '' : ' It needs nothing from you, and goes on while this server runs.';
  return {
    status: 'working',
    next: `${who} working (${activity}).${alone} Call ${statusCall(call, session)} to wait for it.`,
  };
}

export function whenInterrupted(call: Call, session: Session): NextStep {
  const resume = statusCall(call, session, { resume: true });
  const { isPaused, agent } = session.run.state;
  const why = isPaused
    ? 'The person paused the run'
    : `The run was interrupted, and its agent (${agent.name}) may cost money`;
  const next = `${why}. If the person wants it to go on, call ${resume}; kaizen_stop ends it.`;
  return { status: 'paused', next };
}

function aboutChanges(call: Call, { run }: Session): string {
  const { iterations_kept: kept, branch, merged_at, discarded_at, adversarial_review } = summaryOf(run);
  if (kept === 0) return 'Nothing was kept, so the project is as it was.';
  if (branch && discarded_at && !merged_at) return 'The run was discarded, so the project is as it was.';
  if (!branch || merged_at) return "The kept changes are already in the person's files.";
  if (adversarial_review === 'flagged')
    return `The review flagged the run: give them its findings. The changes stay on ${branch}, and only the person can decide to take them.`;
  return `The branch ${branch} holds ${plural(kept, 'commit')}; their own files are unchanged. If they want the changes, call ${suggest(call, 'kaizen_merge', { run_id: run.id })}.`;
}

export function whenDone(call: Call, session: Session): NextStep {
  const summary = summaryOf(session.run);
  const outcome = outcomeOf(summary).replace('you stopped it', 'a stop was asked for');
  const tell = summary.error
    ? `Tell the person what went wrong, and the fix.\n${errorText(summary.error)}\n`
    : "Show the person each KPI before and after, the kept changes and the review's verdict. ";
  return { status: 'done', next: `${outcome} ${tell}${aboutChanges(call, session)}` };
}
