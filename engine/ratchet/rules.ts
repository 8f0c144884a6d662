import { z } from 'zod';

/** A number in the KPI's own unit, or a share of its value (0.02 for 2%). */
const thresholdSchema = z.object({ kind: z.enum(['absolute', 'share']), amount: z.number() });
export type Threshold = z.infer<typeof thresholdSchema>;

export const kpiRuleSchema = z.object({
  name: z.string(),
  direction: z.enum(['minimize', 'maximize']),
  /** The smallest gain that counts. */
  epsilon: thresholdSchema,
  /** The smallest loss that counts. */
  tolerance: thresholdSchema,
  /** Tracked and shown, but never decides. */
  observational: z.boolean(),
  target: z.number().optional(),
  /** The KPI that sums up this one with others. A part can block a keep, but never causes one. */
  partOf: z.string().optional(),
});
export type KpiRule = z.infer<typeof kpiRuleSchema>;

export interface Rules {
  kpis: readonly KpiRule[];
  strategy: 'greedy' | 'multi-objective';
  maxPairs: number;
}
