import { amountAt, range } from './arithmetic.js';
import type { Values } from './records.js';
import type { Rules } from './rules.js';
import { column, judged, tabulate } from './rules.js';
import { pairsForTest, provableGain } from './significance.js';
import { deviationOf, median } from './statistics.js';

/**
 * For each noisy KPI that decides, about the smallest gain that so many pairs can show, as a share of its value.
 * `samples` are all of the same code.
 */
export function smallestGains(rules: Rules, samples: readonly Values[], pairs: number): Values {
  const noisy = judged(rules).filter((kpi) => range(column(samples, kpi)) > 0);
  return tabulate(noisy, (kpi) => {
    const values = column(samples, kpi);
    const level = median(values);
    const differences = values.flatMap((a, index) => values.slice(index + 1).flatMap((b) => [a - b, b - a]));
    // Coarse values mostly agree.
    const deviation = deviationOf(differences) || range(values) / 2;
    const provable = pairs < pairsForTest(noisy.length) ? range(values) : provableGain(level, deviation, pairs);
    const share = Math.max(provable, amountAt(kpi.epsilon, level)) / Math.abs(level);
    return Number.isFinite(share) ? Number(share.toPrecision(2)) : undefined;
  });
}
