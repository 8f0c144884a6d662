import { readIterations } from './iterations.js';
import type { Direction, Gain, KpiResult, RunRow } from './views.js';

/** How many runs' decisions are read to learn which way a KPI points. */
const WITNESSES = 3;

export function gainPercent(direction: Direction | null, delta: number, from: number): number | null {
  if (delta === 0) return 0;
  if (from === 0 || !direction) return null;
  return Number((((direction === 'minimize' ? -100 : 100) * delta) / Math.abs(from)).toPrecision(10));
}

export const moveOf = ({ baseline, current }: Pick<KpiResult, 'baseline' | 'current'>): number =>
  baseline === null || current === null ? 0 : current - baseline;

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

/** A flagged run's gain may be no gain, so it sets no record. */
export function bestGain(runs: readonly RunRow[]): Gain | null {
  let best: Gain | null = null;
  for (const { run_id, kpis, adversarial_review } of runs) {
    for (const { name, gain_percent: percent, observational } of kpis) {
      if (percent === null || observational || adversarial_review === 'flagged') continue;
      if (percent > (best?.percent ?? 0)) best = { kpi: name, percent, run_id };
    }
  }
  return best;
}
