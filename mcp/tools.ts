import { z } from 'zod';
import * as inputs from './inputs.js';
import { anObject, defineTool } from './tool.js';

const handlers = () => import('./handlers/runs.js');

const output = {
  run_id: z.string(),
  status: z.enum(['needs_answer', 'working', 'paused', 'done']),
  next: z.string(),
  task: anObject.optional(),
  summary: anObject.optional(),
};

/** The tool list goes with every prompt, so only kaizen_start spells out what the other run tools return too. */
const asAtStart = { status: z.string(), next: z.string() };

// Each of the first four may run the project's measurer and guards, and an in-place run changes the user's files. So
// they keep the protocol's defaults: not read-only, possibly destructive, open to the world.
export const TOOLS = [
  defineTool({
    name: 'kaizen_start',
    description: 'Begin a run, by a profile or by measure, minimize/maximize and scope. Then do what "next" says.',
    annotations: { readOnlyHint: false },
    input: inputs.start,
    output,
    load: async () => (await handlers()).start,
  }),
  defineTool({
    name: 'kaizen_submit',
    description: "Answer a run's open task. Safe to repeat.",
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: inputs.submit,
    output: asAtStart,
    load: async () => (await import('./handlers/submit.js')).submit,
  }),
  defineTool({
    name: 'kaizen_status',
    description: 'Where a run is, and its open task. Waits while it works; continues it if interrupted.',
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: inputs.status,
    output: asAtStart,
    load: async () => (await handlers()).status,
  }),
  defineTool({
    name: 'kaizen_stop',
    description: 'End a run and keep its gains. A second call skips the review.',
    annotations: { readOnlyHint: false },
    input: inputs.stop,
    output: asAtStart,
    load: async () => (await handlers()).stop,
  }),
  defineTool({
    name: 'kaizen_try',
    description: 'Try edits on a copy before you propose them.',
    annotations: { readOnlyHint: false },
    input: inputs.tryEdits,
    output: { status: z.string() },
    load: async () => (await import('./handlers/proposer.js')).tryEdits,
  }),
  defineTool({
    name: 'kaizen_steer',
    description: "Give a run the person's wish.",
    annotations: { readOnlyHint: false, destructiveHint: false },
    input: inputs.steer,
    output: { next: z.string() },
    load: async () => (await import('./handlers/proposer.js')).steer,
  }),
  defineTool({
    name: 'kaizen_read',
    description: "Read, list or search a run's workspace and its profile's references/.",
    annotations: { readOnlyHint: true, openWorldHint: false },
    input: inputs.read,
    output: { text: z.string() },
    load: async () => (await import('./handlers/read.js')).read,
  }),
  defineTool({
    name: 'kaizen_merge',
    description: "Merge an ended run into the person's branch, when they ask.",
    // It overwrites and deletes the person's files as the run did, and runs their hooks.
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: inputs.merge,
    output: { status: z.string(), outcome: z.string().optional() },
    load: async () => (await import('./handlers/merge.js')).merge,
  }),
  defineTool({
    name: 'kaizen_pr',
    description: "Open a run's pull request, only when the person asks.",
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: inputs.pr,
    output: { status: z.string(), outcome: z.string().optional() },
    load: async () => (await import('./handlers/merge.js')).pr,
  }),
  defineTool({
    name: 'kaizen_measure',
    description: 'The KPIs and hot spots of the files as they are.',
    // Kaizen changes nothing, but the measurer may be any command.
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: inputs.measure,
    output: { status: z.string(), kpis: anObject.optional() },
    load: async () => (await import('./handlers/measure.js')).measure,
  }),
  defineTool({
    name: 'kaizen_profiles',
    description: 'List the profiles, show one, or validate a draft.',
    annotations: { readOnlyHint: true, openWorldHint: false },
    input: inputs.profiles,
    output: { profiles: z.array(anObject).optional(), valid: z.boolean().optional() },
    load: async () => (await import('./handlers/profiles.js')).profiles,
  }),
  defineTool({
    name: 'kaizen_save_profile',
    description: 'Validate and save a profile.',
    annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: false },
    input: inputs.saveProfile,
    output: { status: z.string(), file: z.string().optional() },
    load: async () => (await import('./handlers/save-profile.js')).saveProfile,
  }),
  defineTool({
    name: 'kaizen_history',
    description: 'What past runs gained and cost, and what waits for the person.',
    // HTML, and a history too long for a reply, are written to a file of kaizen's own.
    annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
    input: inputs.history,
    output: { view: z.string().optional(), text: z.string().optional(), file: z.string().optional() },
    load: async () => (await import('./handlers/history.js')).history,
  }),
  defineTool({
    name: 'kaizen_schedule',
    description: "Manage the daemon's unattended runs. add also takes kaizen_start's and kaizen_pr's arguments.",
    annotations: { readOnlyHint: false, destructiveHint: true },
    input: inputs.schedule,
    unlisted: { ...inputs.runFields, ...inputs.destinationFields },
    output: { schedule: anObject.optional(), schedules: z.array(anObject).optional() },
    load: async () => (await import('./handlers/schedule.js')).schedule,
  }),
];
