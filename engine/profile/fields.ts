import { z } from 'zod';
import { anyOf } from './diagnostics.js';
import {
  AUTONOMY_FIX,
  numberFix,
  pathFault,
  readAutonomy,
  readNumber,
  readThreshold,
  THRESHOLD_FIX,
} from './values.js';

// Every scalar arrives as the text that was written, and each field reads it in its own way. So `version: 1.0` stays
// "1.0", and "10" is a number. The message of each zod issue is the fix.

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const fromText = (read: (text: string) => unknown) => (value: unknown) =>
  typeof value === 'string' ? (read(value.trim()) ?? value) : value;

const TEXT_FIX = 'write text, in quotes if it starts with a bracket or holds ": "';

export const text = z.string({ error: TEXT_FIX }).trim();

/** Text that is not empty, and in which `fault` finds nothing. */
export function filled(fix: string, fault?: (text: string) => string | undefined) {
  return z
    .string({ error: ({ input }) => (typeof input === 'object' && input ? TEXT_FIX : fix) })
    .trim()
    .min(1, fix)
    .superRefine((value, context) => {
      const message = value && fault?.(value);
      if (message) context.addIssue({ code: 'custom', message, input: value });
    });
}

export const command = filled('write a shell command, such as npm test');

export const projectPath = z.preprocess(
  // Windows separators; before a bracket, a backslash is the glob's escape.
  fromText((path) => path.replace(/\\(?![[\](){}])/g, '/')),
  filled('write a path or glob, such as src/**', pathFault),
);

export function choice<const Word extends string>(...words: [Word, ...Word[]]) {
  const loose = (word: string) => word.toLowerCase().replace(/[\s_-]/g, '');
  return z.preprocess(
    fromText((written) => words.find((word) => loose(word) === loose(written))),
    z.enum(words, { error: `write ${anyOf(words.map((word) => `"${word}"`))}` }),
  );
}

export function readFlag(written: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(written)) return true;
  return /^(false|no|off)$/i.test(written) ? false : undefined;
}

export const flag = z.preprocess(fromText(readFlag), z.boolean({ error: 'write true or false' }));

export function number(fix: string, narrow = (schema: z.ZodNumber) => schema) {
  return z.preprocess(fromText(readNumber), narrow(z.number({ error: ({ input }) => numberFix(input, fix) })));
}

export const whole = (min: number, max = 1e12) =>
  number(`write a whole number, ${max < 1e12 ? `from ${min} to ${max}` : `${min} or more`}`, (schema) =>
    schema.int().min(min).max(max),
  );

export const autonomy = z
  .string({ error: AUTONOMY_FIX })
  .refine((written) => readAutonomy(written) !== undefined)
  .meta({ pattern: '^(supervised|autonomous|hybrid ?\\(\\d+\\))$' });

export const threshold = z
  .string({ error: ({ input }) => numberFix(input, THRESHOLD_FIX) })
  .refine((written) => readThreshold(written) !== undefined)
  .meta({ type: ['number', 'string'], minimum: 0, pattern: '^\\d*\\.?\\d+ ?%?$' });

/** A mapping, in which a key without a value counts as absent. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const keys = Object.keys(shape);
  const given = (value: Record<string, unknown>) =>
    Object.fromEntries(keys.map((key) => [key, value[key] ?? undefined]));
  return z.preprocess(
    (value) => (isMapping(value) ? given(value) : value),
    z.object(shape, { error: `write keys beneath it, such as "${keys[0]}: …"` }),
  );
}

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);

/** A list, or its one item. With `fix`, it may not be empty. */
export function list<Item extends z.ZodType>(item: Item, fix?: string) {
  const items = z.array(item, { error: fix });
  return z.preprocess((value) => (value === undefined ? value : asList(value)), fix ? items.min(1) : items);
}
