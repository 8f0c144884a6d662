import { z } from 'zod';

const PLACEHOLDERS = ['title', 'profile', 'iteration', 'run', 'kpi'] as const;
const PLACEHOLDER = /\{(\w+)\}/g;

type TemplateValues = Record<(typeof PLACEHOLDERS)[number], string>;

const isKnown = (name: string): name is keyof TemplateValues => PLACEHOLDERS.some((known) => known === name);

/** The start of a kept commit's message. */
export const templateSchema = z
  .string()
  .trim()
  .min(1, 'needs a text, such as "perf: {title}"')
  .refine(
    (template) => [...template.matchAll(PLACEHOLDER)].every(([, name = '']) => isKnown(name)),
    `has an unknown placeholder; the known ones are ${PLACEHOLDERS.map((name) => `{${name}}`).join(', ')}`,
  );

export const filledIn = (template: string, values: TemplateValues): string =>
  template.replace(PLACEHOLDER, (whole, name: string) => (isKnown(name) ? values[name] : whole));
