import { z } from 'zod';
import type { Values } from './records.js';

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
  /** The most pairs of samples, and the most time, for one comparison. */
  maxPairs?: number;
  seconds?: number;
}

export function deciding(rules: Rules): KpiRule[] {
  return rules.kpis.filter((kpi) => !kpi.observational);
}

/** The KPIs whose movement settles a decision. Only these are worth further samples. */
export function judged(rules: Rules): KpiRule[] {
  const wholes = deciding(rules).filter((kpi) => !kpi.partOf);
  return rules.strategy === 'greedy' ? wholes.slice(0, 1) : wholes;
}

/** The KPIs whose regression can block a keep. */
export function guarded(rules: Rules): KpiRule[] {
  return [...judged(rules), ...rules.kpis.filter((kpi) => kpi.partOf)];
}

export function read(values: Values, kpi: KpiRule): number | undefined {
  const value = values[kpi.name];
  return Number.isFinite(value) ? value : undefined;
}

export function column(samples: readonly Values[], kpi: KpiRule): number[] {
  return samples.map((sample) => read(sample, kpi)).filter((value) => value !== undefined);
}

/** One value for each KPI that has one. */
export function tabulate(kpis: readonly KpiRule[], pick: (kpi: KpiRule) => number | undefined): Values {
  return Object.fromEntries(
    kpis.flatMap((kpi) => {
      const value = pick(kpi);
      return value === undefined ? [] : [[kpi.name, value]];
    }),
  );
}

export function names(kpis: readonly KpiRule[]): string[] {
  return kpis.map((kpi) => kpi.name);
}
