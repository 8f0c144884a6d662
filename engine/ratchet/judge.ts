import { oriented } from './arithmetic.js';
import { mayHaveGained } from './deltas.js';
import { withParts } from './parts.js';
import { explain } from './reasoning.js';
import type { Comparison, Direction, Verdict } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { guarded, judged } from './rules.js';

const OUTCOMES = {
  improved: 'keep',
  tradeoff: 'tradeoff',
  unclear: 'revert',
  no_gain: 'revert',
  regressed: 'revert',
  kpi_missing: 'revert',
} as const;
const BEST_FIRST = Object.keys(OUTCOMES);

/** The rules that a comparison was made by. */
function rulesBehind(declared: Rules, { deltas, noisy }: Comparison): Rules {
  const current = Object.fromEntries(Object.entries(deltas).map(([name, { before }]) => [name, before ?? 0]));
  return withParts(declared, { current, noisy });
}

export function judge(declared: Rules, comparison: Comparison): Verdict {
  const rules = rulesBehind(declared, comparison);
  const reason = reasonFor(rules, comparison);
  return { outcome: OUTCOMES[reason], reason, reasoning: explain(rules, comparison) };
}

function reasonFor(rules: Rules, { deltas, missing, noisy }: Comparison): Verdict['reason'] {
  if (missing.length > 0) return 'kpi_missing';
  const any = (kpis: KpiRule[], direction: Direction) => kpis.some((kpi) => deltas[kpi.name]?.direction === direction);
  const regressed = any(guarded(rules), 'regressed');
  if (any(judged(rules), 'improved')) return regressed ? 'tradeoff' : 'improved';
  if (regressed) return 'regressed';
  const isUnclear = judged(rules).some((kpi) => noisy.includes(kpi.name) && mayHaveGained(kpi, deltas[kpi.name]));
  return isUnclear ? 'unclear' : 'no_gain';
}

/**
 * Orders candidates, best first: by verdict, then by relative gain. The best of several is partly the luckiest, so
 * the winner has to be compared again before it is kept.
 */
export function rank(rules: Rules, comparisons: readonly Comparison[]): number[] {
  return comparisons
    .map((comparison, index) => ({
      index,
      tier: BEST_FIRST.indexOf(reasonFor(rulesBehind(rules, comparison), comparison)),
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
