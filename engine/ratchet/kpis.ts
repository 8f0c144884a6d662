import type { Values } from './records.js';
import type { KpiRule, Rules } from './rules.js';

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

export function pairLimit(rules: Rules): number {
  return Math.max(1, Math.floor(rules.maxPairs));
}

export function read(values: Values, kpi: KpiRule): number | undefined {
  const value = values[kpi.name];
  return Number.isFinite(value) ? value : undefined;
}

export function column(samples: readonly Values[], kpi: KpiRule): number[] {
  return samples.flatMap((sample) => read(sample, kpi) ?? []);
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
