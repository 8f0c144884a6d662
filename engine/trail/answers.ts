import { z } from 'zod';
import { Journal } from './journal.js';

const askedSchema = z.object({ type: z.literal('asked'), task: z.object({ id: z.string(), title: z.string() }) });
const answeredSchema = z.object({
  type: z.literal('answered'),
  task_id: z.string(),
  at: z.string(),
  outcome: z.object({ via: z.string(), answer: z.object({ approved: z.boolean().optional() }) }),
});

const WAYS: Record<string, string> = {
  cli: 'on the command line',
  terminal: 'in a terminal',
  dashboard: 'in the dashboard',
};

/** What became of a task that is not open, as a clause. */
export function fateOf(trail: string, id: string): string {
  const events = [...new Journal(trail).unread()];
  const asked = events.flatMap((event) => askedSchema.safeParse(event).data ?? []).find(({ task }) => task.id === id);
  if (!asked) return `there is no task "${id}"`;
  const task = `${id} (${asked.task.title})`;
  const answered = events
    .flatMap((event) => answeredSchema.safeParse(event).data ?? [])
    .find(({ task_id }) => task_id === id);
  if (!answered) return `${task} was closed without an answer`;
  const { via, answer } = answered.outcome;
  const verb = answer.approved === undefined ? 'answered' : answer.approved ? 'approved' : 'rejected';
  return `${task} was already ${verb} ${WAYS[via] ?? `through ${via}`}, at ${answered.at.slice(0, 16).replace('T', ' ')} UTC`;
}
