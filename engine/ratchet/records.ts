import { z } from 'zod';

/** JSON has no infinity, so a result that overflowed is read back as `null`. */
const computed = z.custom<number>((value) => typeof value === 'number' || value === null);

/** One reading of the KPIs. A KPI that was missing, NaN or infinite has no key. */
export const valuesSchema = z.record(z.string(), computed);

/** What the ratchet remembers between decisions: a few numbers for each KPI. */
export const ratchetSchema = z.object({
  current: valuesSchema,
  /** The best value kept in this run. A noisy KPI is never judged against it, but against fresh samples. */
  best: valuesSchema,
  /** KPIs seen to vary on the same code. */
  noisy: z.array(z.string()),
  /** For a noisy KPI: the range of its samples when it was first seen to vary. */
  spread: valuesSchema,
  /** For the others: how many samples have repeated a value already known. */
  agreed: valuesSchema,
  /** For a noisy KPI: the estimated loss of the changes kept since its best. Negative after unproven gains. */
  carried: valuesSchema,
  /** The standard error of `carried`. */
  carriedError: valuesSchema,
  /** For a noisy KPI: how many changes were kept since its best. */
  keepsSinceBest: valuesSchema.optional(),
  /** The most pairs of samples that a keep has taken. */
  mostPairs: z.number().optional(),
});

const deltaSchema = z.object({
  before: computed.nullable(),
  after: computed.nullable(),
  delta: computed.nullable(),
  direction: z.enum(['improved', 'regressed', 'unchanged']),
  /** The 95% interval of `delta`; with fewer than six pairs, the range of their differences. */
  interval: z.tuple([computed, computed]).optional(),
  /** Set where a noisy KPI has too few samples for an interval. */
  noisy: z.literal(true).optional(),
  /** Set when the regression is only one together with earlier losses: the sum of those. */
  earlierLoss: computed.optional(),
  observational: z.literal(true).optional(),
  /** Set for one benchmark: the KPI that sums up all of them. */
  partOf: z.string().optional(),
});

const samplesSchema = z.object({ before: z.array(valuesSchema), after: z.array(valuesSchema) });

export const comparisonSchema = z.object({
  deltas: z.record(z.string(), deltaSchema),
  method: z.enum(['exact', 'sequential', 'weak']),
  samples: samplesSchema,
  /** Deciding KPIs absent from a sample. */
  missing: z.array(z.string()),
  /** KPIs seen to vary, here or earlier in the run. */
  noisy: z.array(z.string()),
  /** Samples of the new code (`after`) against the code as it was so many keeps ago (`before`). */
  againstEarlier: z.array(z.object({ keeps: z.number(), samples: samplesSchema })).optional(),
});

export type Values = z.infer<typeof valuesSchema>;
export type Ratchet = z.infer<typeof ratchetSchema>;
export type KpiDelta = z.infer<typeof deltaSchema>;
export type Direction = KpiDelta['direction'];
export type Samples = z.infer<typeof samplesSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;

/** Measures the old and the new code. What it throws passes through. */
export interface Sampler {
  before(): Promise<Values>;
  after(): Promise<Values>;
  /**
   * Measures the code as it was before the last `keeps` kept changes. Without it, a noisy KPI's loss since its best is
   * only a sum of estimates, which runs low.
   */
  earlier?(keeps: number): Promise<Values>;
  /** The clock, in milliseconds. A simulation has its own. */
  now?: () => number;
}

export interface Verdict {
  outcome: 'keep' | 'revert' | 'tradeoff';
  /** `unclear`: a noisy KPI's gain was neither proven nor ruled out. */
  reason: 'improved' | 'unclear' | 'no_gain' | 'regressed' | 'tradeoff' | 'kpi_missing';
  reasoning: string;
}
