// What is recorded of a change on its way: hypothesis, candidate, evidence, decision, and perhaps a dead end.

import { z } from 'zod';
import { behaviourSchema } from '../behaviour/verdict.js';
import { checkResultSchema } from '../checks/check.js';
import { snapshotSchema } from '../measure/snapshot.js';
import { settingSchema } from '../profile/knobs.js';
import { comparisonSchema, ratchetSchema } from '../ratchet/index.js';
import { oneLine } from '../system/text.js';
import type { Veto } from '../workspace/change.js';
import { storedChangeSchema, vetoSchema } from '../workspace/change.js';

const text = z.string();
const sentence = text.trim().min(1);

export const hypothesisSchema = z.object({
  observation: sentence,
  hypothesis: sentence,
  prediction: sentence,
  confidence: z.enum(['high', 'medium', 'low']),
});
export type Hypothesis = z.infer<typeof hypothesisSchema>;

export const hypothesisLine = ({ observation, hypothesis, prediction, confidence }: Hypothesis): string =>
  `- ${oneLine(observation, 300)} Cause: ${oneLine(hypothesis, 400)} Prediction: ${oneLine(prediction, 200)} (${confidence} confidence)`;

/** One iteration's own change, which a later iteration takes up. */
const partSchema = z.object({ iteration: z.number(), title: text, change: z.array(storedChangeSchema) });
export type Part = z.infer<typeof partSchema>;

/** A change that was not kept, and deserves another try. */
export const waitingSchema = partSchema.extend({ why: z.enum(['runner_up', 'unclear']) });
export type Waiting = z.infer<typeof waitingSchema>;

/** A proposal whose edits have been worked out and checked. One with a veto is never applied. */
export const candidateSchema = z.object({
  title: text,
  rationale: text,
  expected_impact: text.optional(),
  risk: text.optional(),
  confidence: text.optional(),
  /** Where a person reports the effect: who does what to put the change into practice, and when to look (YYYY-MM-DD). */
  plan: text.optional(),
  review_date: text.optional(),
  /** The commit that it changes. Absent in place. */
  base: text.optional(),
  change: z.array(storedChangeSchema),
  /** Where it builds on steps that stand: those, and last its own. `change` is all of them together. */
  steps: z.array(partSchema).optional(),
  /** The iterations whose changes it tries again. No agent was asked for it. */
  retry_of: z.array(z.number()).optional(),
  /** The value of every knob, with the change. */
  setting: settingSchema.optional(),
  /** A hash of the changed lines. */
  patch_id: text.optional(),
  /** A hash of the change, the code that it changes, and the rules that judge it. */
  fingerprint: text.optional(),
  checks: z.array(checkResultSchema).optional(),
  veto: vetoSchema.optional(),
});
export type Candidate = z.infer<typeof candidateSchema>;

export const noCandidate = (veto: Veto): Candidate => ({ title: 'No proposal', rationale: '', change: [], veto });

const guardResultSchema = z.object({
  name: text,
  passed: z.boolean(),
  ms: z.number(),
  flaky: z.literal(true).optional(),
  /** How many tests passed, where its output says so. */
  tests: z.number().optional(),
});
export type GuardResult = z.infer<typeof guardResultSchema>;

export const findingSchema = z.object({
  severity: z.enum(['critical', 'medium', 'low']),
  text: text.min(1),
  iterations: z.array(z.number()).optional().describe('The kept iterations that it is about, if not the whole run'),
});
export type Finding = z.infer<typeof findingSchema>;

export const reviewSchema = z.object({
  verdict: z.enum(['passed', 'flagged', 'skipped']),
  findings: z.array(findingSchema),
  /** Why no model reviewed. */
  note: text.optional(),
});
export type Review = z.infer<typeof reviewSchema>;

/** What the trial of a candidate showed. */
export const evidenceSchema = z.object({
  snapshot: snapshotSchema.optional(),
  comparison: comparisonSchema.optional(),
  guards: z.array(guardResultSchema),
  holdout: comparisonSchema.optional(),
  behaviour: behaviourSchema.optional(),
  /** Of this change alone, before it is kept. */
  review: reviewSchema.optional(),
  checks: z.array(checkResultSchema).optional(),
  veto: vetoSchema.optional(),
});
export type Evidence = z.infer<typeof evidenceSchema>;

/** Something about a would-be keep that no check could settle, so that a person should look at it. */
const doubtSchema = z.object({ code: text, text });
export type Doubt = z.infer<typeof doubtSchema>;

export const decisionSchema = z.object({
  decision: z.enum(['keep', 'revert']),
  reason: text,
  reasoning: text,
  commit: text.optional(),
  tree: text.optional(),
  commit_skipped: text.optional(),
  /** A revert that stands, for later iterations to build on. */
  held: z.literal(true).optional(),
  doubts: z.array(doubtSchema).optional(),
  /** The ratchets of the KPIs and of the holdout, after this decision. */
  ratchet: ratchetSchema,
  holdout: ratchetSchema.optional(),
});
export type Decision = z.infer<typeof decisionSchema>;

export const deadEndSchema = z.object({
  run_id: text,
  iteration: z.number(),
  title: text,
  files: z.array(text),
  reason: text,
  why: text,
  output: text.optional(),
  patch_id: text.optional(),
  /** The noise hid whether it gained. */
  unclear: z.literal(true).optional(),
  /** Absent where the same change deserves another try. */
  fingerprint: text.optional(),
});
export type DeadEnd = z.infer<typeof deadEndSchema>;
