import { z } from 'zod';
import { anObject, defineTool, field, type Input } from '../tool.js';
import { measureFields } from './runs.js';

const measure = {
  ...measureFields,
  samples: z.number().int().min(2).max(99).optional().describe('Repeat, to suggest epsilon from the noise'),
};

const profiles = { name: field.text('Show and check this one'), content: field.text('Check this PROFILE.md text') };

const saveProfile = {
  content: z.string().describe('The whole PROFILE.md'),
  references: z.record(z.string(), z.string()).optional().describe('Text by NAME.md'),
  replace: field.flag('The person wants one of that name replaced'),
  user: field.flag('For all projects'),
};

export type MeasureInput = Input<typeof measure>;
export type ProfilesInput = Input<typeof profiles>;
export type SaveProfileInput = Input<typeof saveProfile>;

export const projectTools = [
  defineTool({
    name: 'kaizen_measure',
    description: 'Run the measurer on the files as they are: KPIs and hot spots.',
    // Kaizen changes nothing, but the measurer may be any command.
    annotations: { readOnlyHint: false, idempotentHint: true },
    input: measure,
    output: { status: z.string(), kpis: anObject.optional() },
    load: async () => (await import('../handlers/measure.js')).measure,
  }),
  defineTool({
    name: 'kaizen_profiles',
    description: 'List the profiles, show one, or validate a draft.',
    annotations: { readOnlyHint: true, openWorldHint: false },
    input: profiles,
    output: { profiles: z.array(anObject).optional(), valid: z.boolean().optional() },
    load: async () => (await import('../handlers/profiles.js')).profiles,
  }),
  defineTool({
    name: 'kaizen_save_profile',
    description: 'Validate a profile and save it in .kaizen/profiles.',
    annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: false },
    input: saveProfile,
    output: { status: z.string(), file: z.string().optional() },
    load: async () => (await import('../handlers/save-profile.js')).saveProfile,
  }),
];
