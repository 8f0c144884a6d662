import type { TaskKind } from '../loop/tasks.js';
import { Journal } from './journal.js';

const WAYS: Record<string, string> = {
  cli: 'on the command line',
  terminal: 'in a terminal',
  dashboard: 'in the dashboard',
};

/** Each task of a run, with how it was closed if it was. */
export function tasksIn(trail: string) {
  const events = [...new Journal(trail).unread()];
  const answers = new Map(events.flatMap((event) => (event.type === 'answered' ? [[event.task_id, event]] : [])));
  return events.flatMap((event) =>
    event.type === 'asked' ? { ...event.task, askedAt: event.at, closed: answers.get(event.task.id) } : [],
  );
}

/** The answers that a run took for one kind of task, oldest first. */
export function answersIn(trail: string, kind: TaskKind): unknown[] {
  return tasksIn(trail).flatMap(({ closed, ...task }) =>
    task.kind === kind && closed && 'answer' in closed.outcome ? [closed.outcome.answer] : [],
  );
}

/** What became of a task that is not open, as a clause. */
export function fateOf(trail: string, id: string): string {
  const { title, closed } = tasksIn(trail).find((task) => task.id === id) ?? {};
  if (title === undefined) return `there is no task "${id}"`;
  if (!closed || 'failure' in closed.outcome) return `${id} (${title}) was closed without an answer`;
  const { via, answer } = closed.outcome;
  const { approved } = Object(answer);
  const verb = approved === undefined ? 'answered' : approved ? 'approved' : 'rejected';
  return `${id} (${title}) was already ${verb} ${WAYS[via] ?? `through ${via}`}, at ${closed.at.slice(0, 16).replace('T', ' ')} UTC`;
}
