// The few things that only a run's journal says. A journal is long, so history reads those of few runs.
import { explain } from '../../errors.js';
import type { RunEvent } from '../../loop/events.js';
import type { OpenTask } from '../../loop/tasks.js';
import { Journal } from '../journal.js';
import { fields, text } from './loose.js';
import type { Answer, Damage, IterationRow, RunRow } from './views.js';

/** The events up to any damage. */
export function readJournal({ run_id, trail }: RunRow): { events: RunEvent[]; damaged: Damage[] } {
  const events: RunEvent[] = [];
  try {
    for (const event of new Journal(trail).unread()) events.push(event);
    return { events, damaged: [] };
  } catch (error) {
    const { message, fix = '' } = explain(error);
    return {
      events,
      damaged: [{ run_id, trail, problem: `${message.replace(`${trail}/`, '')}. ${fix}`, shown: true }],
    };
  }
}

export const mergedInto = (run: RunRow): string | undefined =>
  readJournal(run).events.findLast((event) => event.type === 'merged')?.into;

/** Each task that was closed, with its iteration and how. */
function* closedTasks(events: RunEvent[]) {
  const asked = new Map<string, OpenTask>();
  let iteration = 0;
  for (const event of events) {
    if (event.type === 'measured') iteration = event.iteration;
    if (event.type === 'asked') asked.set(event.task.id, event.task);
    const task = event.type === 'answered' && asked.get(event.task_id);
    if (task) yield { task, iteration, outcome: event.outcome };
  }
}

/** No agent ever answered a call for a change, not even to say that it saw none. */
export function hadNoProposer(run: RunRow): boolean {
  if (run.iterations_kept > 0) return false;
  const calls = [...closedTasks(readJournal(run).events)].filter(({ task }) => task.kind === 'propose');
  return calls.length > 0 && calls.every(({ outcome }) => 'failure' in outcome);
}

/** Gives each iteration what people said to its changes. */
export function addAnswers(iterations: IterationRow[], events: RunEvent[]): void {
  for (const { task, iteration, outcome } of closedTasks(events)) {
    const row = iterations.find((each) => each.iteration === iteration);
    const { approved, note } = fields('answer' in outcome && outcome.answer);
    if (!row || typeof approved !== 'boolean') continue;
    const about: Answer['about'] = task.kind === 'approve' ? 'proposal' : 'tradeoff';
    const isOneOfSeveral = about === 'proposal' && row.other_candidates.length > 0;
    const candidate = isOneOfSeveral ? Number(task.key.split(' ')[1]) + 1 : undefined;
    row.answers.push({ approved, about, candidate, note: text(note) });
    const other = row.other_candidates.find((each) => each.candidate === candidate);
    if (other && !approved) other.outcome = 'rejected';
  }
}
