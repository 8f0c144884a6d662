import type { Kpi } from '../../../engine/profile/index.js';

/** What a small refactoring may be expected to remove. */
const FEW_BRANCHES = 3;

/** An epsilon on a mean asks more of one change the larger the project is. */
export function epsilonWarnings(kpis: readonly Kpi[], mean: number | undefined, functions: number): string[] {
  const kpi = kpis.find(({ name, observational }) => name === 'cyclomatic_complexity' && !observational);
  if (!kpi || mean === undefined) return [];
  const { kind, amount } = kpi.epsilon;
  const branches = Math.ceil((kind === 'absolute' ? amount : amount * mean) * functions - 1e-9);
  if (branches <= FEW_BRANCHES) return [];
  return [
    `cyclomatic_complexity is a mean over ${functions} functions, so its epsilon asks one change to remove ${branches} branches, and few will count. Give the KPI epsilon: 0, or narrow --scope.`,
  ];
}
