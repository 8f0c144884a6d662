// Every line that a journal can hold. A change here needs a step in trail/migrate.ts, unless it adds an optional field.
import { z } from 'zod';
import { protectedFilesSchema } from '../checks/check.js';
import { ERROR_CODES } from '../errors.js';
import { measurerRecordSchema } from '../measure/config.js';
import { snapshotSchema } from '../measure/snapshot.js';
import { guardSchema, resolvedProfileSchema } from '../profile/index.js';
import { comparisonSchema, ratchetSchema, valuesSchema } from '../ratchet/index.js';
import { vetoSchema } from '../workspace/change.js';
import {
  candidateSchema,
  deadEndSchema,
  decisionSchema,
  evidenceSchema,
  hypothesisSchema,
  reviewSchema,
  waitingSchema,
} from './change.js';
import { agentChoiceSchema, settingsSchema } from './settings.js';
import { openTaskSchema, outcomeSchema, usageSchema } from './tasks.js';

const text = z.string();
const paths = z.array(text);

const preparedSchema = z.object({
  guards: z.array(guardSchema),
  protectedFiles: protectedFilesSchema,
  /** The holdout's files, and the profile: no agent reads them. */
  hidden: paths,
  /** The profile's sources, summarised. */
  sources: text,
  /** The profile has a `references` folder. */
  hasReferences: z.boolean(),
});
export type Prepared = z.infer<typeof preparedSchema>;

const guardsCheckedSchema = z.object({
  /** Milliseconds, in the guards' order. */
  times: z.array(z.number()),
  /** How many tests each passed; 0 where its output does not say. */
  tests: z.array(z.number()).optional(),
  /** What they leave in the workspace. */
  outputs: paths,
  /** They build something, so they run before the measurer. */
  first: z.boolean(),
});
export type GuardsChecked = z.infer<typeof guardsCheckedSchema>;

const baselineSchema = z.object({
  snapshot: snapshotSchema,
  samples: z.array(valuesSchema),
  ratchet: ratchetSchema,
  /** How often the measurer printed each KPI. */
  printed: z.record(text, z.number()),
  /** What each KPI was printed in, to which later samples are converted. */
  units: z.record(text, text).optional(),
  /** What the measurer leaves in the workspace. */
  outputs: paths,
  /** For each noisy KPI, about the smallest gain that a decision can show, as a share; and that in words for people. */
  sensitivity: z.object({ smallest_gain: valuesSchema, notes: z.array(text) }).optional(),
  holdout: z.object({ ratchet: ratchetSchema, ms: z.number() }).optional(),
});
export type Baseline = z.infer<typeof baselineSchema>;

export const stopReasonSchema = z.enum([
  'patience_exceeded',
  'budget_exhausted',
  'user_stopped',
  'adversarial_flag',
  'target_reached',
  'time_limit',
  'cost_limit',
  'error',
]);
export type StopReason = z.infer<typeof stopReasonSchema>;

const stopSchema = z.object({
  reason: stopReasonSchema,
  error: z.object({ code: z.enum(ERROR_CODES), message: text, fix: text.optional() }).optional(),
});
export type Stop = z.infer<typeof stopSchema>;

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

const happeningSchema = z.discriminatedUnion('type', [
  event('started', { settings: settingsSchema }),
  event('prepared', { prepared: preparedSchema, dead_ends: z.array(deadEndSchema) }),
  event('defined', { profile: resolvedProfileSchema.optional() }),
  event('guards_checked', { guards: guardsCheckedSchema }),
  event('measurer_refused', { source: text, problems: z.array(text) }),
  // Only format 1 has `files`: it wrote them after the event, so a kill may have left that undone.
  event('measurer_ready', { measurer: measurerRecordSchema, files: z.record(text, text).optional() }),
  event('baseline', { baseline: baselineSchema }),

  // In place, `ratchet` takes in what the user's own edits did to the KPIs.
  event('measured', { iteration: z.number(), snapshot: snapshotSchema, ratchet: ratchetSchema.optional() }),
  event('analyzed', { text }),
  // These waiting changes, by their place, have had their turn, whether or not they still applied.
  event('retried', { taken: z.array(z.number()) }),
  event('hypothesized', {
    analysis: text.optional(),
    hypotheses: z.array(hypothesisSchema),
    note: text.optional(),
    /** The earlier iteration whose analysis this is. */
    from: z.number().optional(),
  }),
  event('tried', { task_id: text, files: paths, run: z.array(text) }),
  // It comes a second time with a repaired change, which is then the last candidate.
  event('proposed', { candidates: z.array(candidateSchema) }),
  event('rejected', { candidate: z.number(), veto: vetoSchema }),
  event('approved', {}),
  event('applying', { candidate: z.number(), ratchet: ratchetSchema.optional() }),
  event('applied', { veto: vetoSchema.optional() }),
  // It comes a second time with the review of the change.
  event('verified', { evidence: evidenceSchema }),
  event('chosen', { candidate: z.number() }),
  event('pruned', { candidate: candidateSchema, evidence: evidenceSchema }),
  event('decided', {
    decision: decisionSchema,
    dead_ends: z.array(deadEndSchema),
    waiting: z.array(waitingSchema).optional(),
  }),
  event('moved_on', { from: text }),
  event('logged', { stop: stopSchema.optional() }),

  event('paused', {}),
  event('resumed', {}),
  event('stopped', { stop: stopSchema }),
  event('cut_short', {}),
  event('concluded', { total: comparisonSchema.optional() }),
  event('reviewed', { review: reviewSchema }),
  event('finished', {}),
  event('merged', { commit: text, into: text }),
  event('discarded', {}),

  event('asked', { task: openTaskSchema }),
  event('refused', { task_id: text, reason: text }),
  event('answered', { task_id: text, outcome: outcomeSchema, answer_hash: text.optional() }),
  event('spent', { task_id: text, usage: usageSchema }),
  event('agent_changed', { agent: agentChoiceSchema }),
  event('wished', { id: text, text }),
  event('warned', { text }),
]);

/** An event as a phase returns it, before it is given its time. */
export type Happening = z.infer<typeof happeningSchema>;

/** `active_ms` is the run's working time so far, without its pauses. */
const timesSchema = z.object({ at: text, active_ms: z.number() });
export type RunEvent = Happening & z.infer<typeof timesSchema>;

export type EventOf<Type extends Happening['type']> = Extract<Happening, { type: Type }>;

/** What is wrong with an event, if anything. */
export function faultOf(value: unknown): string | undefined {
  const [issue] = (happeningSchema.safeParse(value).error ?? timesSchema.safeParse(value).error)?.issues ?? [];
  return issue && `${issue.path.join('.')}: ${issue.message}`;
}
