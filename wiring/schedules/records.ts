// A slot is one time at which a schedule is due. The daemon claims a slot, runs it, and stores its result.
import { z } from 'zod';
import { runOptionsSchema } from '../options.js';
import { destinationSchema } from '../requests/options.js';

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
  /** The process id of the daemon that last worked on it. */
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
  /** Where its one pull request goes. */
  pr: destinationSchema.optional(),
  created_at: instant,
  /**
   * Recent times up to which every slot has been handled. Several are kept, in case the clock was wrong for the latest.
   */
  served: z.array(instant),
  /**
   * The slot in progress. It is stored from before its run starts until its result is stored, so it survives a kill.
   */
  current: claimSchema.nullable(),
  /** Failed or flagged runs in a row. */
  failures: z.number(),
  paused: z.object({ at: instant, reason: z.string() }).nullable(),
  /** The latest few, oldest first. */
  results: z.array(resultSchema),
});

export type Timing = z.infer<typeof timingSchema>;
export type SlotResult = z.infer<typeof resultSchema>;
export type Schedule = z.infer<typeof scheduleSchema>;
export type Claim = z.infer<typeof claimSchema>;
