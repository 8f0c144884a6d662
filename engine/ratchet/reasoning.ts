import { oriented } from './arithmetic.js';
import { mayHaveGained } from './deltas.js';
import { formatNumber, gainInterval, improvement } from './format.js';
import { pairedGains } from './pairs.js';
import type { Comparison, KpiDelta } from './records.js';
import type { KpiRule, Rules, Threshold } from './rules.js';
import { judged } from './rules.js';

const PARTS_NAMED = 3;
/** A quiet machine has a few disturbed pairs too. */
const BUSY = 0.2;

/** A comparison in a sentence or two, for the decision record and the progress line. */
export function explain(rules: Rules, comparison: Comparison): string {
  const { deltas, missing, noisy, method, samples } = comparison;
  const gone = missing.filter((name) => deltas[name]?.partOf).slice(0, PARTS_NAMED);
  if (gone.length > 0)
    return `The measurer no longer gives ${gone.join(', ')}, and a benchmark that is gone is no gain.`;
  if (missing.length > 0) return `The measurer gave no finite value for ${missing.join(', ')}.`;
  const lost = rules.kpis.filter(({ name, partOf }) => partOf && deltas[name]?.direction === 'regressed');
  const clauses = [...judged(rules), ...lost.slice(0, PARTS_NAMED)].flatMap((kpi) => {
    const delta = deltas[kpi.name];
    return delta ? [describe(kpi, delta, noisy.includes(kpi.name))] : [];
  });
  if (clauses.length === 0) return 'No KPI decides, so nothing counts as a gain.';
  const findings = `${clauses.join('; ')}.`;
  if (method === 'exact') return findings;
  const taken = samples.before.length;
  const pairs = `${taken} ${taken === 1 ? 'pair' : 'pairs'} of samples`;
  if (method === 'weak')
    return `${findings} This is weak evidence: the measurer is noisy and too few samples are allowed for a test, so ${pairs} had to clear the baseline's spread.`;
  const tested = judged(rules).filter(({ name }) => noisy.includes(name));
  const aside = Math.max(0, ...tested.map((kpi) => taken - pairedGains(kpi, samples).length));
  const busy = aside > BUSY * taken ? `, of which ${aside} were set aside because the machine was busy` : '';
  return `${findings} The measurer is noisy; this rests on ${pairs}${busy}.`;
}

function describe(kpi: KpiRule, change: KpiDelta, noisy: boolean): string {
  const { before, after, delta, direction, earlierLoss } = change;
  if (before === null || after === null || delta === null) return `${kpi.name} has no value to compare`;
  if (delta === 0 && direction === 'unchanged' && !noisy) return `${kpi.name} stayed at ${formatNumber(after)}`;
  const move = `from ${formatNumber(before, after)} to ${formatNumber(after, before)}${size(kpi, before, after, change.interval)}`;
  if (earlierLoss !== undefined) {
    return `${kpi.name} regressed ${move}, which with ${formatNumber(earlierLoss)} lost since its best reaches the tolerance of ${threshold(kpi.tolerance)}`;
  }
  if (direction !== 'unchanged') return `${kpi.name} ${direction} ${move}`;
  if (noisy && mayHaveGained(kpi, change)) return `${kpi.name} went ${move}, so a gain is neither proven nor ruled out`;
  if (oriented(kpi, delta) > 0) return `${kpi.name} went ${move}, less than the epsilon of ${threshold(kpi.epsilon)}`;
  return `${kpi.name} went ${move}, ${noisy ? 'which may be noise' : `within the tolerance of ${threshold(kpi.tolerance)}`}`;
}

/** As everywhere, a percentage is a gain: positive is better. */
function size(kpi: KpiRule, before: number, after: number, interval: KpiDelta['interval']): string {
  const gain = before === 0 ? [] : [`gain ${improvement(kpi, before, after)}`];
  const parts = [...gain, ...(interval ? [gainInterval(kpi, before, after, interval)] : [])];
  return parts.length > 0 ? ` (${parts.join(', ')})` : '';
}

function threshold({ kind, amount }: Threshold): string {
  return kind === 'share' ? `${formatNumber(100 * amount)}%` : formatNumber(amount);
}
