import { redact } from '../system/environment.js';
import type { Failure, OpenTask } from './events.js';
import type { Run } from './run.js';
import { type Answer, answerSchema, roleOf, type Task, type TaskKind } from './tasks.js';

export type Reply<T> = { answer: T; failure?: undefined } | { answer?: undefined; failure: Failure };

interface Question {
  title: string;
  brief: string;
  /** Where it is not for the role that such tasks usually go to. */
  role?: Task['role'];
  measured?: OpenTask['measured'];
}

/**
 * The reply to a question. The first time, this opens the task and gives nothing: the step returns, and is run again
 * from its top once every open task is answered.
 */
export function ask<Kind extends TaskKind, T = Answer<Kind>>(
  run: Run,
  kind: Kind,
  key: string,
  question: () => Question,
): Reply<T> | undefined {
  const { outcomes, tasks, tasksAsked } = run.state;
  const outcome = outcomes[key];
  if (outcome) return outcome as Reply<T>;
  if (tasks.some((task) => task.key === key)) return undefined;
  const { title, brief, role = roleOf(kind), measured } = question();
  const id = `${kind}-${tasksAsked + 1}`;
  run.record({ type: 'asked', task: { id, kind, role, key, title, brief: redact(brief), measured, refusals: [] } });
  return undefined;
}

export function offered({ id, kind, role, title, brief, refusals }: OpenTask): Task {
  const repair =
    refusals.length > 0 ? `\n\n## Your last answer was not taken\n\n${refusals.at(-1)}\n\nAnswer again.` : '';
  return { id, kind, role, title, brief: brief + repair, answer_schema: answerSchema(kind) };
}

export const openTasks = (run: Run): Task[] => run.state.tasks.map(offered);
