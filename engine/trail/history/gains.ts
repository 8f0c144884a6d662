import { readIterations } from './iterations.js';
import type { Cost, Direction, Gain, KpiResult, RunRow } from './views.js';
import { isUnclear } from './words.js';

/** How many runs' decisions are read to learn which way a KPI points. */
const WITNESSES = 3;

export function gainPercent(direction: Direction | null, delta: number, from: number): number | null {
  if (delta === 0) return 0;
  if (from === 0 || !direction) return null;
  return Number((((direction === 'minimize' ? -100 : 100) * delta) / Math.abs(from)).toPrecision(10));
}

export const moveOf = ({ baseline, current, drift = 0 }: Pick<KpiResult, 'baseline' | 'current' | 'drift'>): number =>
  baseline === null || current === null ? 0 : current - baseline - drift;

/** The original plugin records no direction, but its decisions say which moves were improvements. */
function directionFrom(runs: RunRow[], name: string): Direction | null {
  const moveIn = (run: RunRow) => moveOf(run.kpis.find((kpi) => kpi.name === name) ?? { baseline: 0, current: 0 });
  const moved = runs.filter(moveIn);
  for (const run of (moved.length > 0 ? moved : runs).slice(-WITNESSES)) {
    for (const { kpi_deltas } of readIterations(run.trail)) {
      const { delta, direction } = kpi_deltas[name] ?? {};
      if (delta && (direction === 'improved' || direction === 'regressed'))
        return delta < 0 === (direction === 'improved') ? 'minimize' : 'maximize';
    }
  }
  // Without them: a ratchet keeps gains, so the way that the runs moved it is the good one.
  const net = moved.reduce((sum, run) => sum + Math.sign(moveIn(run)), 0);
  return net === 0 ? null : net < 0 ? 'minimize' : 'maximize';
}

/** Gives each KPI of one profile's runs its direction, and the gain that its values show. */
export function settleGains(runs: RunRow[]): void {
  const kpis = runs.flatMap((run) => run.kpis);
  const directions = new Map<string, Direction | null>();
  for (const { name, direction } of kpis) if (direction) directions.set(name, direction);
  for (const kpi of kpis) {
    if (!directions.has(kpi.name)) directions.set(kpi.name, directionFrom(runs, kpi.name));
    kpi.direction ??= directions.get(kpi.name) ?? null;
    if (kpi.baseline !== null && kpi.current !== null && kpi.direction)
      kpi.gain_percent = gainPercent(kpi.direction, moveOf(kpi), kpi.baseline);
  }
}

function gainsOf({ run_id, kpis }: RunRow): Gain[] {
  return kpis.flatMap((kpi) => {
    const { name, gain_percent: percent, direction, baseline, current, noisy, observational } = kpi;
    const size = percent ?? gainPercent(direction, moveOf(kpi), 1) ?? 0;
    return size > 0 && !observational && !isUnclear(kpi)
      ? { kpi: name, percent, baseline, current, noisy, run_id }
      : [];
  });
}

/**
 * A flagged run's gain may be no gain, so it sets no record; nor does a discarded one's. A gain from zero counts where
 * there is no other.
 */
export function bestGain(runs: readonly RunRow[]): Gain | null {
  const gains = runs
    .filter((run) => run.adversarial_review !== 'flagged' && run.merge !== 'discarded')
    .flatMap(gainsOf);
  return gains.sort((a, b) => (b.percent ?? 0) - (a.percent ?? 0))[0] ?? null;
}

export function totalCost(runs: readonly Cost[]): Cost {
  const costs = runs.flatMap(({ cost_usd }) => cost_usd ?? []);
  return {
    cost_usd: costs.length > 0 ? Number(costs.reduce((sum, cost) => sum + cost).toFixed(6)) : null,
    cost_known: runs.every(({ cost_known }) => cost_known),
  };
}
