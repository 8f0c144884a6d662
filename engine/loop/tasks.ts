// What is recorded of a question to an agent or a person, and of its answer.
import { z } from 'zod';
import { valuesSchema } from '../ratchet/index.js';
import { ROLES } from './settings.js';

/** Who answers each kind of task, unless its question says otherwise. */
export const ROLE_OF = {
  write_measurer: 'measurer',
  write_benchmark: 'measurer',
  review_measurer: 'reviewer',
  review_run: 'reviewer',
  analyze: 'analyzer',
  propose: 'proposer',
  approve: 'person',
  judge_tradeoff: 'person',
  report_values: 'person',
  set_up: 'person',
} as const;
export type TaskKind = keyof typeof ROLE_OF;

export const openTaskSchema = z.object({
  id: z.string(),
  kind: z.enum(Object.keys(ROLE_OF) as TaskKind[]),
  role: z.enum([...ROLES, 'person']),
  /** Names it among the tasks of one iteration. */
  key: z.string(),
  title: z.string(),
  brief: z.string(),
  /** The generated measurer that it is about. */
  script: z.string().optional(),
  /** The values of hybrid KPIs, for a person to confirm. */
  measured: valuesSchema.optional(),
  /** Why earlier answers went back. */
  refusals: z.array(z.string()),
});
export type OpenTask = z.infer<typeof openTaskSchema>;

/** `declined`: this agent does not do such tasks. `outage`: it could not be reached. `unusable`: its answers were invalid. */
const failureSchema = z.object({ kind: z.enum(['declined', 'outage', 'unusable']), reason: z.string() });
export type TaskFailure = z.infer<typeof failureSchema>;

export const outcomeSchema = z.union([
  z.object({ answer: z.unknown(), via: z.string() }),
  z.object({ failure: failureSchema }),
]);
export type TaskOutcome = z.infer<typeof outcomeSchema>;

export const usageSchema = z.object({
  model: z.string(),
  input_tokens: z.number(),
  output_tokens: z.number(),
  /** `null` where the price is unknown. */
  cost_usd: z.number().nullable(),
});
export type Usage = z.infer<typeof usageSchema>;
