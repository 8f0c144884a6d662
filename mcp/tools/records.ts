import { z } from 'zod';
import { anObject, defineTool, field, type Input } from '../tool.js';
import { runFields } from './runs.js';

const history = {
  profile: field.text("One profile's trend"),
  run: field.text('One run: its id, or latest'),
  format: z.enum(['text', 'md', 'json', 'csv', 'html']).optional().describe('Default: md'),
  limit: field.number('Most rows'),
};

const schedule = {
  action: z.enum(['add', 'list', 'remove', 'pause', 'resume', 'trigger']).optional().describe('Default: list'),
  id: field.text('The schedule'),
  profile: runFields.profile,
  every: field.text('daily, weekly, biweekly or monthly'),
  at: field.text('HH:MM'),
  cron: field.text('In place of every'),
  tz: field.text('Time zone'),
  until: field.text('Ends by HH:MM'),
  notify: field.text('Command that gets the summary'),
};

export type HistoryInput = Input<typeof history>;
export type ScheduleInput = Input<typeof schedule>;

export const recordTools = [
  defineTool({
    name: 'kaizen_history',
    description: 'What past runs gained and cost, and what waits for the person.',
    // HTML, and a history too long for a reply, are written to a file of kaizen's own.
    annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
    input: history,
    output: { view: z.string().optional(), text: z.string().optional(), file: z.string().optional() },
    load: async () => (await import('../handlers/history.js')).history,
  }),
  defineTool({
    name: 'kaizen_schedule',
    description: "Manage the daemon's unattended runs. add also takes kaizen_start's arguments.",
    annotations: { readOnlyHint: false, destructiveHint: true },
    input: schedule,
    unlisted: runFields,
    output: { schedule: anObject.optional(), schedules: z.array(anObject).optional() },
    load: async () => (await import('../handlers/schedule.js')).schedule,
  }),
];
