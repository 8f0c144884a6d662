import type { Values } from './rules.js';

/** What the ratchet remembers between decisions: plain JSON, a few numbers for each KPI. */
export interface Standing {
  current: Values;
  /** The best value kept in this run. A noisy KPI is never judged against it, but against fresh samples. */
  best: Values;
  /** KPIs seen to vary on the same code. */
  noisy: string[];
  /** For a noisy KPI: the range of its samples when it was first seen to vary. */
  spread: Values;
  /** For the others: how many samples have repeated a value already known. */
  agreed: Values;
  /** For a noisy KPI: the estimated loss of the changes kept since its best. Negative after unproven gains. */
  carried: Values;
  /** The standard error of `carried`. */
  carriedError: Values;
  /** For a noisy KPI: how many changes were kept since its best. */
  keepsSinceBest?: Values;
}

export type Direction = 'improved' | 'regressed' | 'unchanged';

export interface KpiDelta {
  before: number | null;
  after: number | null;
  delta: number | null;
  direction: Direction;
  /** The 95% interval of `delta`; with fewer than six pairs, the range of their differences. */
  interval?: [number, number];
  /** Set when the regression is only one together with earlier losses: the sum of those. */
  earlierLoss?: number;
  observational?: true;
  /** Set for one benchmark: the KPI that sums up all of them. */
  partOf?: string;
}

export interface Samples {
  before: Values[];
  after: Values[];
}

export interface Comparison {
  deltas: Record<string, KpiDelta>;
  method: 'exact' | 'sequential' | 'weak';
  samples: Samples;
  /** Deciding KPIs absent from a sample. */
  missing: string[];
  /** KPIs seen to vary, here or earlier in the run. */
  noisy: string[];
  /** Samples of the new code (`after`) against the code as it was so many keeps ago (`before`). */
  againstEarlier?: { keeps: number; samples: Samples }[];
}

/** Measures the old and the new code. What it throws passes through. */
export interface Sampler {
  before(): Promise<Values>;
  after(): Promise<Values>;
  /**
   * Measures the code as it was before the last `keeps` kept changes. Without it, a noisy KPI's loss since its best is
   * only a sum of estimates, which runs low.
   */
  earlier?(keeps: number): Promise<Values>;
}

export interface Verdict {
  outcome: 'keep' | 'revert' | 'tradeoff';
  reason: 'improved' | 'no_gain' | 'regressed' | 'tradeoff' | 'kpi_missing';
  reasoning: string;
}
