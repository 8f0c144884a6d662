import { oriented } from './arithmetic.js';
import { judged } from './kpis.js';
import { explain } from './reasoning.js';
import type { Comparison, Direction, Verdict } from './records.js';
import type { Rules } from './rules.js';

const OUTCOMES = {
  improved: 'keep',
  tradeoff: 'tradeoff',
  no_gain: 'revert',
  regressed: 'revert',
  kpi_missing: 'revert',
} as const;
const BEST_FIRST: readonly Verdict['reason'][] = ['improved', 'tradeoff', 'no_gain', 'regressed', 'kpi_missing'];

export function judge(rules: Rules, comparison: Comparison): Verdict {
  const reason = reasonFor(rules, comparison);
  return { outcome: OUTCOMES[reason], reason, reasoning: explain(rules, comparison) };
}

function reasonFor(rules: Rules, { deltas, missing }: Comparison): Verdict['reason'] {
  if (missing.length > 0) return 'kpi_missing';
  const any = (direction: Direction) => judged(rules).some((kpi) => deltas[kpi.name]?.direction === direction);
  if (any('improved')) return any('regressed') ? 'tradeoff' : 'improved';
  return any('regressed') ? 'regressed' : 'no_gain';
}

/**
 * Orders candidates, best first: by verdict, then by relative gain. The best of several is partly the luckiest, so
 * the winner has to be compared again before it is kept.
 */
export function rank(rules: Rules, comparisons: readonly Comparison[]): number[] {
  return comparisons
    .map((comparison, index) => ({
      index,
      tier: BEST_FIRST.indexOf(reasonFor(rules, comparison)),
      gain: relativeGain(rules, comparison),
    }))
    .sort((a, b) => a.tier - b.tier || b.gain - a.gain)
    .map(({ index }) => index);
}

/** Shares, so that KPIs in different units can be added. A KPI that starts at zero counts in its own unit. */
function relativeGain(rules: Rules, { deltas }: Comparison): number {
  return judged(rules).reduce((total, kpi) => {
    const { before, delta } = deltas[kpi.name] ?? {};
    return total + oriented(kpi, delta ?? 0) / Math.abs(before || 1);
  }, 0);
}
