// The arguments of every tool. tools.ts lists them, and the handlers take their types from here.

import { z } from 'zod';
import { BACKEND_NAMES } from '../agents/backends/index.js';
import { HISTORY_FORMATS } from '../wiring/history-formats.js';

export type Input<Shape extends z.ZodRawShape> = z.infer<z.ZodObject<Shape>>;

/** Fields that take what models tend to send: one text for a list, or a number in quotes. */
export const field = {
  text: (about: string) => z.string().optional().describe(about),
  flag: (about: string) => z.boolean().optional().describe(about),
  number: (about: string) =>
    z
      .preprocess((value) => (typeof value === 'string' && value.trim() ? Number(value) : value), z.number())
      .optional()
      .describe(about),
  list: (about: string) =>
    z
      .preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string()))
      .optional()
      .describe(about),
};

const latest = field.text('Default: latest');
const delegate = field.flag('Your subagents answer');

const measureFields = {
  profile: field.text('Name or path'),
  scope: field.list('Globs that may change'),
  measure: field.text('Command printing KPIs'),
  minimize: field.list('KPIs to lower'),
  maximize: field.list('KPIs to raise'),
  timeout: field.number('Seconds to measure'),
  sandbox: field.flag('No home or network'),
};

const agentField = z.enum(['builtin', ...BACKEND_NAMES]).optional();

/** The flags of `kaizen run`. */
export const runFields = {
  ...measureFields,
  budget: field.number('Iterations; 0: no limit'),
  patience: field.number('Misses in a row'),
  lookahead: field.number('Turns a small step stands'),
  behaviour: field.text('same or any'),
  knob: field.list('FILE:KEY=MIN..MAX or =A,B,C'),
  keep_going: field.flag('Then the next hot spot'),
  until: field.text('Ends by HH:MM'),
  goal: field.text("The person's wish"),
  autonomy: field.text('supervised, autonomous or hybrid(N); only if the person says'),
  agent: agentField.describe('Answers in your place; all but builtin cost money'),
  agent_command: field.text('Program that proposes'),
  model: field.list("The agent's: M or ROLE=M"),
  base_url: field.text("The agent's API"),
  epsilon: z.union([z.string(), z.number()]).optional().describe('Least gain, as 2%'),
  guard: field.list('Commands that must pass'),
  candidates: field.number('Proposals per iteration'),
  max_minutes: field.number('Time limit'),
  max_usd: field.number('Cost limit'),
  max_tokens: field.number('Token limit'),
  in_place: field.flag('No worktree'),
  user: field.flag('Trail in ~/.kaizen'),
};

export const start = { ...runFields, delegate };

export const submit = {
  run_id: z.string().describe('The run'),
  task_id: z.string().describe('The open task'),
  // Any value gets through, so that a wrong one is answered with the reason and the open task.
  answer: z.unknown().meta({ type: 'object', description: 'As its answer_schema says' }),
};

export const tryEdits = {
  run_id: submit.run_id,
  task_id: submit.task_id,
  edits: z
    .unknown()
    .optional()
    .meta({ type: 'array', items: { type: 'object' }, description: 'As in a proposal' }),
  run: field.list('Any of guards, measure, profile'),
  guard: field.text('Only this one'),
};

export const steer = { run_id: latest, text: z.string().describe('The wish') };

export const status = { run_id: latest, delegate, resume: field.flag('Restart a paid agent') };

export const read = {
  run_id: latest,
  task_id: field.text("Get this task's brief"),
  path: field.text('File, or folder or glob to list'),
  pattern: field.text('Regex to find, within path'),
  offset: field.number('First line'),
  limit: field.number('Lines'),
};

export const merge = {
  run_id: latest,
  pick: z
    .preprocess((value) => (Array.isArray(value) || typeof value === 'number' ? String(value) : value), z.string())
    .optional()
    .describe('Iterations, as 1,3'),
  force: field.flag('Ask to take a flagged run'),
};

/** Where a pull request goes. */
export const destinationFields = {
  remote: field.text('Default: origin'),
  base: field.text('Target branch'),
  draft: field.flag('As a draft'),
  forge: field.text('github, gitlab or gitea'),
};

export const pr = { ...merge, ...destinationFields };

export const stop = { run_id: latest };

export type StartInput = Input<typeof start>;
export type SubmitInput = Input<typeof submit>;
export type TryInput = Input<typeof tryEdits>;
export type SteerInput = Input<typeof steer>;
export type StatusInput = Input<typeof status>;
export type ReadInput = Input<typeof read>;
export type MergeInput = Input<typeof merge>;
export type PrInput = Input<typeof pr>;

export const measure = {
  ...measureFields,
  samples: z.number().int().min(2).max(99).optional().describe('Repeat, to suggest epsilon'),
};

export const profiles = {
  name: field.text('Show and check it'),
  content: field.text('Check this PROFILE.md'),
};

export const saveProfile = {
  content: z.string().describe('The whole PROFILE.md'),
  references: z.record(z.string(), z.string()).optional().describe('Text by NAME.md'),
  replace: field.flag('The person wants it replaced'),
  user: field.flag('For all projects'),
};

export type MeasureInput = Input<typeof measure>;
export type ProfilesInput = Input<typeof profiles>;
export type SaveProfileInput = Input<typeof saveProfile>;

export const history = {
  profile: field.text("One profile's trend"),
  run: field.text('An id, or latest'),
  all: field.flag('All projects'),
  format: z.enum(HISTORY_FORMATS).optional().describe('Default: md'),
  limit: field.number('Most rows'),
};

export const schedule = {
  action: z.enum(['add', 'list', 'remove', 'pause', 'resume', 'trigger']).optional().describe('Default: list'),
  id: field.text('The schedule'),
  profile: runFields.profile,
  every: field.text('daily, weekly, biweekly or monthly'),
  at: field.text('HH:MM'),
  cron: field.text('In place of every'),
  tz: field.text('Time zone'),
  until: runFields.until,
  notify: field.text('Command given the summary'),
  pr: field.flag('Keep a pull request'),
};

export type HistoryInput = Input<typeof history>;
export type ScheduleInput = Input<typeof schedule & typeof destinationFields>;
