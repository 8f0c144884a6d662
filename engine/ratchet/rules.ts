/** A number in the KPI's own unit, or a share of its value (0.02 for 2%). */
export interface Threshold {
  kind: 'absolute' | 'share';
  amount: number;
}

export interface KpiRule {
  name: string;
  direction: 'minimize' | 'maximize';
  /** The smallest gain that counts. */
  epsilon: Threshold;
  /** The smallest loss that counts. */
  tolerance: Threshold;
  /** Tracked and shown, but never decides. */
  observational: boolean;
  target?: number;
  /** The KPI that sums up this one with others. A part can block a keep, but never causes one. */
  partOf?: string;
}

export interface Rules {
  kpis: readonly KpiRule[];
  strategy: 'greedy' | 'multi-objective';
  maxPairs: number;
}

/** One reading of the KPIs. A KPI that was missing, NaN or infinite has no key. */
export type Values = Record<string, number>;
