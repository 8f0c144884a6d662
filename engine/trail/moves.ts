import { formatNumber, type KpiDelta } from '../ratchet/index.js';

/** Every KPI that moved: the gains, then the losses, however small, then what cannot be told from noise. */
export function movesOf(
  deltas: Record<string, KpiDelta>,
  kpis: readonly { name: string; direction: 'minimize' | 'maximize' }[],
): string {
  const groups: Record<'' | 'worse: ' | 'may be noise: ', string[]> = { '': [], 'worse: ': [], 'may be noise: ': [] };
  for (const [name, { before, after, delta, direction, interval }] of Object.entries(deltas)) {
    if (before === null || after === null || !delta) continue;
    const wanted = kpis.find((kpi) => kpi.name === name)?.direction;
    const isWorse = wanted ? delta > 0 === (wanted === 'minimize') : direction === 'regressed';
    const isNoise = direction === 'unchanged' && interval && interval[0] <= 0 && interval[1] >= 0;
    const group = groups[isNoise ? 'may be noise: ' : isWorse ? 'worse: ' : ''];
    group.push(`${name} ${formatNumber(before, after)} → ${formatNumber(after, before)}`);
  }
  return Object.entries(groups)
    .flatMap(([label, moves]) => (moves.length > 0 ? label + moves.join(', ') : []))
    .join('; ');
}
