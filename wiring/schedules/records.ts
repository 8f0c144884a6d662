import { z } from 'zod';
import { runOptionsSchema } from '../options.js';

const instant = z.iso.datetime();

export const CADENCES = ['daily', 'weekly', 'biweekly', 'monthly'] as const;

const timingSchema = z.object({
  cron: z.string(),
  timezone: z.string(),
  /** What `cron` was made from. */
  every: z.enum(CADENCES).optional(),
  /** A biweekly schedule runs an even number of weeks from this day. */
  first_day: z.iso.date().optional(),
  until: z.iso.time({ precision: -1 }).optional(),
});

const resultSchema = z.object({
  slot: instant,
  at: instant,
  /** `skipped` and `missed` started no run. The others say how the run went, or why it could not start. */
  outcome: z.enum(['done', 'paused', 'flagged', 'failed', 'skipped', 'missed']),
  message: z.string(),
  run_id: z.string().nullable(),
  notes: z.array(z.string()),
});

const claimSchema = z.object({
  slot: instant,
  until: instant.nullable(),
  /** The id of the process that took it up last. */
  daemon: z.number().optional(),
});

export const scheduleSchema = z.looseObject({
  id: z.string(),
  project: z.string(),
  /** What the paths in `options` are relative to. */
  cwd: z.string(),
  profile: z.string(),
  options: runOptionsSchema,
  timing: timingSchema,
  notify: z.string().optional(),
  created_at: instant,
  /** The latest moments up to which every slot has been dealt with. */
  served: z.array(instant),
  /** The slot at hand. It is here from before its run starts until its result is, so it outlasts a kill. */
  current: claimSchema.nullable(),
  /** In a row. */
  failures: z.number(),
  paused: z.object({ at: instant, reason: z.string() }).nullable(),
  /** The latest few, oldest first. */
  results: z.array(resultSchema),
});

export type Timing = z.infer<typeof timingSchema>;
export type SlotResult = z.infer<typeof resultSchema>;
export type Schedule = z.infer<typeof scheduleSchema>;
export type Claim = z.infer<typeof claimSchema>;
