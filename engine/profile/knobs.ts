// The `knobs` key and `--knob`: values in the project's files that a run may set.

import { posix } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../errors.js';
import { quoted } from './diagnostics.js';
import { choice, filled, flag, list, projectPath, section, text } from './fields.js';
import { numberFix, patternFault, readNumber, sentence } from './values.js';

const rangeSchema = z.object({
  min: z.number(),
  max: z.number(),
  whole: z.boolean(),
  scale: z.enum(['linear', 'log']),
});
export type Range = z.infer<typeof rangeSchema>;

const valueSchema = z.union([z.number(), z.string()]);
export type KnobValue = z.infer<typeof valueSchema>;

/** A value for each knob, by its name: a number for a range, and text for a choice. */
export const settingSchema = z.record(z.string(), valueSchema);
export type Setting = z.infer<typeof settingSchema>;

/** A knob as a run stores it. */
export const knobSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  file: z.string(),
  place: z.union([z.object({ key: z.string() }), z.object({ pattern: z.string() })]),
  values: z.union([z.array(z.string()), rangeSchema]),
  /** Numbers, `true` and `false` are written as strings. */
  quoted: z.boolean().optional(),
  /** Its value when the run started. */
  start: valueSchema.optional(),
});
export type Knob = z.infer<typeof knobSchema>;

/** A bound stays text, since `1` and `1.0` differ. */
const bound = z
  .string({ error: ({ input }) => numberFix(input, 'write a number') })
  .trim()
  .refine((written) => readNumber(written) !== undefined)
  .meta({ type: ['number', 'string'] })
  .optional();

const PATTERN_FIX = "write a regular expression with the value in parentheses, such as 'CFLAGS = -O(\\w)'";

const knobFields = section({
  name: filled('write a short name, such as batch').optional().describe('Shown in commits. Default: the key.'),
  description: text.optional().describe('A note for people and agents.'),
  file: projectPath.describe("The file that holds the value, from the project's root. It is in scope."),
  key: filled('write a key, such as worker.batch')
    .optional()
    .describe('A key of JSON, YAML or TOML, such as worker.batch. In other files, a name that is assigned to.'),
  pattern: filled(PATTERN_FIX, (pattern) => patternFault(pattern)?.replace(/^it captures nothing.*/, PATTERN_FIX))
    .optional()
    .describe('In place of a key: a regular expression that matches once, and captures the value.'),
  min: bound.describe('The lowest value. Bounds without a point mean whole values.'),
  max: bound.describe('The highest value.'),
  scale: choice('linear', 'log').optional().describe('Default: log where max is 1000 times min or more.'),
  choices: list(text.meta({ type: ['string', 'number', 'boolean'] }))
    .optional()
    .describe('In place of min and max: the values to choose from.'),
  quoted: flag
    .optional()
    .describe('Write numbers, true and false as strings. Default: only if the file has one of those in quotes.'),
});
type Written = z.output<typeof knobFields>;

/** A key, and the fix for its value. */
type Fault = [key: keyof Written, fix: string];

function placeFault({ key, pattern }: Written): Fault | undefined {
  if (key && pattern) return ['pattern', 'the knob has a key too, so remove one of them'];
  return key || pattern ? undefined : ['key', 'say where the value is, with a key or a pattern'];
}

function valuesFault({ min, max, scale, choices }: Written): Fault | undefined {
  if (choices && (min ?? max ?? scale)) return ['choices', 'the knob has a range too, so remove one of them'];
  if (choices) return new Set(choices).size > 1 ? undefined : ['choices', 'list at least two different values'];
  if (!min || !max) return [min ? 'max' : 'min', 'give the knob min and max, or choices'];
  const [low = Number.NaN, high = Number.NaN] = [min, max].map(readNumber);
  if (low >= high) return ['max', `the range is empty, so write a number above ${min}`];
  return scale === 'log' && low <= 0 ? ['min', 'a log scale needs a number above 0'] : undefined;
}

const writtenKnob = knobFields.superRefine((knob, context) => {
  for (const [key, message] of [placeFault(knob), valuesFault(knob)].filter((fault) => fault !== undefined))
    context.addIssue({ code: 'custom', path: [key], input: knob[key], message });
});

export const knobsField = list(writtenKnob)
  .optional()
  .describe('Numbers and choices in files. The builtin agent searches them, and other agents are told of them.');

function rangeOf({ min = '', max = '', scale }: Written): Range {
  const [low = 0, high = 0] = [min, max].map(readNumber);
  const whole = !`${min}${max}`.includes('.') && Number.isInteger(low) && Number.isInteger(high);
  return { min: low, max: high, whole, scale: scale ?? (low > 0 && high / low >= 999.999 ? 'log' : 'linear') };
}

/** Fills in the defaults. Knobs that would share a name get their file's in front, and then a number. */
export function resolveKnobs(written: readonly Written[] = []): Knob[] | undefined {
  const short = written.map(({ name, key, file }) => name ?? key ?? file);
  const long = short.map((name, at) =>
    short.indexOf(name) === short.lastIndexOf(name) || name === written[at]?.file
      ? name
      : `${written[at]?.file}:${name}`,
  );
  const knobs = written.map((knob, at): Knob => {
    const { description, key, pattern = '', choices, quoted } = knob;
    const name = long[at] ?? '';
    return {
      name: long.indexOf(name) < at ? `${name} ${at + 1}` : name,
      description,
      file: posix.normalize(knob.file),
      place: key ? { key } : { pattern },
      values: choices ? [...new Set(choices)] : rangeOf(knob),
      quoted,
    };
  });
  return knobs.length > 0 ? knobs : undefined;
}

/** Reads each `FILE:KEY=MIN..MAX` or `FILE:KEY=A,B,C`. `locate` turns a file as typed into a path in the project. */
export function knobsFromFlags(flags: readonly string[] = [], locate: (file: string) => string): Knob[] | undefined {
  const read = (typed: string): Written => {
    const [, file, key, values] = /^([^:]+):([^=]+)=(.*)$/.exec(typed) ?? [];
    if (!file || !values) {
      const fix = 'Write FILE:KEY=MIN..MAX or FILE:KEY=A,B,C, such as --knob config.json:worker.batch=1..64.';
      throw new KaizenError('usage', `--knob ${quoted(typed)} needs a file, a key and values`, fix);
    }
    const [, min, max] = /^([^,]*?)\.\.([^,]*)$/.exec(values) ?? [];
    const given = min === undefined ? { choices: values.split(',') } : { min, max };
    const { data, error } = writtenKnob.safeParse({ file: locate(file), key, ...given });
    if (data) return data;
    const [{ path = [], message = '' } = {}] = error.issues;
    throw new KaizenError('usage', `--knob ${typed}: its ${String(path[0])} cannot be used`, sentence(message));
  };
  return resolveKnobs(flags.map(read));
}

export const filesOfKnobs = (knobs: readonly Knob[] = []): string[] => [...new Set(knobs.map(({ file }) => file))];
