// A step that needs an answer returns the question. Once every open task is answered, the step runs again from its top.
import type { EventOf } from '../loop/events.js';
import type { Role } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import type { OpenTask, TaskFailure, TaskKind } from '../loop/tasks.js';
import { ROLE_OF } from '../loop/tasks.js';
import { redact } from '../system/environment.js';
import { answerSchema } from './answers.js';

export type Asked = EventOf<'asked'>;

export type Reply<T> = { answer: T; failure?: undefined } | { answer?: undefined; failure: TaskFailure };

export type Question = Pick<OpenTask, 'title' | 'brief'> & Partial<Pick<OpenTask, 'role' | 'script' | 'measured'>>;

/** The reply to the question that was asked under this key, if there is one yet. */
export const replyTo = <T>(state: RunState, key: string) => state.outcomes[key] as Reply<T> | undefined;

/** `place` counts from 0 among the questions that one step asks at once. */
export function ask(state: RunState, kind: TaskKind, key: string, question: Question, place = 0): Asked {
  const id = `${kind}-${state.tasksAsked + 1 + place}`;
  const task = { id, kind, key, role: ROLE_OF[kind], ...question, brief: redact(question.brief), refusals: [] };
  return { type: 'asked', task };
}

/** The one thing that a run needs in order to go on. */
export interface Task {
  id: string;
  kind: TaskKind;
  /** Who answers it. */
  role: Role | 'person';
  title: string;
  /** All that this role needs to know, in Markdown. */
  brief: string;
  answer_schema: Record<string, unknown>;
}

export type MarkedFolder = 'trail' | 'context' | 'workspace' | 'profile';

/** Stands for a folder in a brief. A task may wait for weeks, and the folder may be elsewhere by then. */
export const folderMark = (folder: MarkedFolder): string => `<kaizen:${folder}>`;

/** An open task, as whoever answers it gets it. */
export function offered(
  { id, kind, role, title, brief, refusals }: OpenTask,
  pathOf: (folder: MarkedFolder) => string,
): Task {
  const text = brief.replace(/<kaizen:(trail|context|workspace|profile)>/g, (_, folder) => pathOf(folder));
  const repair =
    refusals.length > 0 ? `\n\n## Your last answer was not taken\n\n${refusals.at(-1)}\n\nAnswer again.` : '';
  return { id, kind, role, title, brief: text + repair, answer_schema: answerSchema(kind) };
}
