import { z } from 'zod';
import { behaviourSchema } from '../behaviour/verdict.js';
import { findingSchema } from '../loop/change.js';
import { stopReasonSchema } from '../loop/events.js';

const values = z.record(z.string(), z.number());
const interval = z.tuple([z.number(), z.number()]);

const kpiSummary = z.object({
  name: z.string(),
  direction: z.enum(['minimize', 'maximize']),
  unit: z.string(),
  observational: z.boolean(),
  noisy: z.boolean(),
  /** The 95% interval of `current - baseline`, from a fresh comparison of the first and last commit. */
  interval: interval.optional(),
  /** In place: the part of `current - baseline` that no kept change made. */
  drift: z.number().optional(),
});

export const summarySchema = z.object({
  format_version: z.number(),
  profile: z.string(),
  run_id: z.string(),
  status: z.enum(['running', 'paused', 'done', 'failed']),
  started_at: z.string(),
  updated_at: z.string(),
  iterations_completed: z.number(),
  iterations_kept: z.number(),
  iterations_reverted: z.number(),
  baseline: values,
  current: values,
  /** Positive is better, whichever way the KPI points. */
  improvement: z.record(z.string(), z.string()),
  patience_counter: z.number(),
  convergence_reason: stopReasonSchema.nullable(),
  adversarial_review: z.enum(['passed', 'flagged', 'skipped']).nullable(),
  findings: z.array(findingSchema),
  /** `null` in place, and after a run that kept nothing. */
  branch: z.string().nullable(),
  base_commit: z.string().nullable(),
  head_commit: z.string().nullable(),
  merged_at: z.string().nullable(),
  discarded_at: z.string().optional(),
  cost_usd: z.number(),
  /** False when a model's price is unknown, and `cost_usd` leaves its calls out. */
  cost_known: z.boolean(),
  tokens: z.object({ input: z.number(), output: z.number() }),
  model_calls: z.number(),
  active_seconds: z.number(),
  agent: z.string(),
  measurer_hash: z.string().nullable(),
  /** A workload that a model wrote: its file in the trail, and its place in the project. */
  workload: z.object({ file: z.string(), path: z.string() }).optional(),
  kpis: z.array(kpiSummary),
  kept: z.array(
    z.object({
      iteration: z.number(),
      title: z.string(),
      commit: z.string().nullable(),
      commit_skipped: z.string().optional(),
      /** Where it holds the steps of several iterations: all of those. */
      iterations: z.array(z.number()).optional(),
      behaviour: behaviourSchema.omit({ example: true }).optional(),
      /** Why a person should look at it, the gravest reason first. */
      doubts: z.array(z.string()).optional(),
      /** The higher, the more it needs a person's eye. 0: nothing is in doubt. */
      review_priority: z.number().optional(),
      /** The review flagged this change, or the run as a whole. */
      flagged: z.literal(true).optional(),
    }),
  ),
  /** What a paused run needs from a person. */
  waiting_for: z.object({ task_id: z.string(), kind: z.string(), title: z.string() }).nullable(),
  warnings: z.array(z.string()),
  error: z.object({ code: z.string(), message: z.string(), fix: z.string().optional() }).nullable(),
  /** The run's folder. */
  trail: z.string(),
  project: z.string(),
});

export type Summary = z.infer<typeof summarySchema>;
