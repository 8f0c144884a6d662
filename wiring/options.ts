import { z } from 'zod';
import { KaizenError } from '../engine/errors.js';
import { MOST_LOOKAHEAD } from '../engine/profile/schema.js';
import { AGENTS } from './config.js';

const text = z.string().trim().min(1, 'needs a value');
const list = z.array(text, 'needs a list of texts');
const numeric = (what: string) =>
  z.preprocess((value) => (typeof value === 'string' && value.trim() ? Number(value) : value), z.number(what));
const positive = numeric('needs a number above 0').refine((value) => value > 0, 'needs a number above 0');
const whole = (least: number, most: number, what: string) =>
  numeric(what).refine((value) => Number.isInteger(value) && value >= least && value <= most, what);

const shape = {
  profile: text,
  scope: list,
  budget: whole(0, 1e9, 'needs a whole number of iterations, or 0 for no limit'),
  patience: whole(1, 1e9, 'needs a whole number of iterations above 0'),
  lookahead: whole(0, MOST_LOOKAHEAD, `needs a whole number of iterations from 0 to ${MOST_LOOKAHEAD}`),
  behaviour: z.enum(['same', 'any'], 'needs "same" or "any"'),
  keepGoing: z.boolean(),
  until: text,
  goal: text,
  autonomy: text,
  agent: z.enum(AGENTS, `needs one of ${AGENTS.join(', ')}; for another program, use --agent-command`),
  agentCommand: text,
  model: list,
  baseUrl: text,
  guard: list,
  knob: list,
  inPlace: z.boolean(),
  sandbox: z.boolean(),
  user: z.boolean(),
  maxMinutes: positive,
  maxUsd: positive,
  maxTokens: positive,
  candidates: whole(1, 16, 'needs a whole number from 1 to 16'),
  measure: text,
  minimize: list,
  maximize: list,
  epsilon: text,
  timeout: positive,
  decisionSeconds: positive,
};

export const runOptionsSchema = z.object(shape).partial();

/** The flags of `kaizen run`, in camel case. */
export type RunOptions = z.infer<typeof runOptionsSchema>;

/** Takes numbers as text too, and drops what is no option of a run. */
export function parseRunOptions(given: unknown): RunOptions {
  const { data, error } = runOptionsSchema.safeParse(given);
  if (data) return data;
  const problems = error.issues.map(({ path: [key], message }) => {
    const value = JSON.stringify((given as Record<string, unknown>)[String(key)]);
    return `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} is ${value}, but ${message}`;
  });
  throw new KaizenError('usage', problems.join('\n'));
}
