import { z } from 'zod';
import { anObject, defineTool, field, type Input } from '../tool.js';

const handlers = () => import('../handlers/runs.js');

const latest = field.text('Default: the latest');
const delegate = field.flag('Your kaizen subagents answer the tasks');

export const measureFields = {
  profile: field.text('Name or path'),
  scope: field.list('Globs that may change'),
  measure: field.text('Command that prints the KPIs'),
  minimize: field.list('KPIs to lower'),
  maximize: field.list('KPIs to raise'),
  timeout: field.number('Seconds to measure'),
};

const agentField = z.enum(['builtin', 'claude', 'anthropic', 'openai']).optional();

/** The flags of `kaizen run`. */
export const runFields = {
  ...measureFields,
  budget: field.number('Iterations; 0: no limit'),
  autonomy: field.text('supervised, autonomous or hybrid(N); only if the person says'),
  agent: agentField.describe('Answers in your place, in the background; all but builtin cost money'),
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

const start = { ...runFields, delegate };

const submit = {
  run_id: z.string().describe('The run'),
  task_id: z.string().describe('The open task'),
  // Any value gets through, so that a wrong one is answered with the reason and the open task.
  answer: z.unknown().meta({ type: 'object', description: 'As its answer_schema says' }),
};

const status = { run_id: latest, delegate, resume: field.flag('Restart a paid agent') };

const read = {
  run_id: latest,
  task_id: field.text("Get this task's brief"),
  path: field.text('File to read, or folder or glob to list'),
  pattern: field.text('Regex to find, within path'),
  offset: field.number('First line'),
  limit: field.number('Lines'),
};

const merge = { run_id: latest, force: field.flag('Ask the person to take a flagged run') };

export type StartInput = Input<typeof start>;
export type SubmitInput = Input<typeof submit>;
export type StatusInput = Input<typeof status>;
export type ReadInput = Input<typeof read>;
export type MergeInput = Input<typeof merge>;

const output = {
  run_id: z.string(),
  status: z.enum(['needs_answer', 'working', 'paused', 'done']),
  next: z.string(),
  task: anObject.optional(),
  summary: anObject.optional(),
};

// Each of the first four may run the project's measurer and guards, and an in-place run changes the user's files. So
// they keep the protocol's defaults: not read-only, possibly destructive, open to the world.
export const runTools = [
  defineTool({
    name: 'kaizen_start',
    description:
      'Begin a run that improves the project, by a profile or by measure, minimize/maximize and scope. Then do what "next" says.',
    annotations: { readOnlyHint: false },
    input: start,
    output,
    load: async () => (await handlers()).start,
  }),
  defineTool({
    name: 'kaizen_submit',
    description: "Answer a run's open task. Safe to repeat.",
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: submit,
    output,
    load: async () => (await import('../handlers/submit.js')).submit,
  }),
  defineTool({
    name: 'kaizen_status',
    description: 'Where a run is, and its open task. Waits while it works, and continues it if it was interrupted.',
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: status,
    output,
    load: async () => (await handlers()).status,
  }),
  defineTool({
    name: 'kaizen_stop',
    description: 'End a run and keep its gains. A second call skips the review.',
    annotations: { readOnlyHint: false },
    input: { run_id: latest },
    output,
    load: async () => (await handlers()).stop,
  }),
  defineTool({
    name: 'kaizen_read',
    description: "Read, list or search a run's workspace and its profile's references/.",
    annotations: { readOnlyHint: true, openWorldHint: false },
    input: read,
    output: { text: z.string() },
    load: async () => (await import('../handlers/read.js')).read,
  }),
  defineTool({
    name: 'kaizen_merge',
    description: "Merge an ended run into the person's branch, when they ask.",
    // It overwrites and deletes the person's files as the run did, and runs their hooks.
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: merge,
    output: { status: z.string(), outcome: z.string().optional() },
    load: async () => (await import('../handlers/merge.js')).merge,
  }),
];
