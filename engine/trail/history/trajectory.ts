import { namesIn, sha256 } from '../../system/files.js';
import { gainPercent, moveOf } from './gains.js';
import { page } from './loose.js';
import { buildsOn } from './merges.js';
import type { KpiResult, Returns, RunRow, Trajectory } from './views.js';

/** A run in its profile's line. */
export interface Link {
  run: RunRow;
  /** Rises by one at each change of the measurer. */
  measurer: number;
  /** Earlier runs whose changes this one did not start from. */
  without: RunRow[];
}

/** The original plugin records no hash, but leaves its script in the run's folder. */
function measurerOf({ measurer_hash, trail, project }: RunRow): string | undefined {
  if (measurer_hash) return `${project} ${measurer_hash}`;
  const script = namesIn(trail).find((name) => name.startsWith('measure.'));
  return script && sha256(page(trail, script, 1e6) ?? '');
}

const wasTakenBefore = (run: RunRow, next: RunRow): boolean =>
  run.merge === 'merged' && run.base_commit !== next.base_commit && (run.merged_at ?? '') <= next.started_at;

/** One profile's runs that measured something, oldest first. */
export function lineOf(runs: readonly RunRow[]): Link[] {
  let onBranches: RunRow[] = [];
  let known: string | undefined;
  let measurer = 0;
  return runs
    .filter(({ kpis }) => kpis.some(({ baseline }) => baseline !== null))
    .map((run) => {
      const own = measurerOf(run);
      if (own && known && own !== known) measurer++;
      known = own ?? known;
      const base = onBranches.length > 0 ? buildsOn(run) : null;
      const held = base ? onBranches.filter(({ run_id }) => run_id.localeCompare(base) <= 0) : [];
      const without = onBranches.slice(held.length).filter((earlier) => !wasTakenBefore(earlier, run));
      onBranches = run.branch && run.iterations_kept > 0 ? [...held, run] : held;
      return { run, measurer, without };
    });
}

/**
 * From the last three gains. Equal steps grow or shrink as a share of a moving value, so amount and share must agree.
 * No gain after no gain still counts as shrinking.
 */
function returnsOf(gains: { amount: number; share: number }[]): Returns | null {
  if (gains.length < 3 || !gains.some(({ amount }) => amount > 0)) return null;
  const exceeds = (a: number, b: number) => a - b > 1e-9 * Math.abs(a);
  const isAbove = (a: (typeof gains)[number], b = a) => exceeds(a.amount, b.amount) && exceeds(a.share, b.share);
  const steps = gains.slice(-2).map((gain, index) => ({ gain, before: gains.at(index - 3) ?? gain }));
  if (steps.every(({ gain, before }) => isAbove(before, gain) || gain.amount <= 0)) return 'diminishing';
  return steps.every(({ gain, before }) => isAbove(gain, before)) ? 'accelerating' : 'steady';
}

type Stop = Link & { kpi: KpiResult; baseline: number; current: number };

/** Splits the way from the first value to the last into what the runs did and what happened between them. */
function split(stops: Stop[], direction: KpiResult['direction']) {
  const first = stops[0]?.baseline ?? 0;
  // Amounts are in the first measurer's scale; a new measurer is tied to it at the run where it came in.
  let [own, drift, scale] = [0, 0, 1];
  const moves = new Map<RunRow, number>();
  const gains = stops.flatMap(({ run, kpi, measurer, without, baseline }, index) => {
    for (const earlier of without) own -= moves.get(earlier) ?? 0;
    const expected = first + own + drift;
    const isNew = measurer !== (stops[index - 1] ?? { measurer }).measurer;
    if (isNew && expected * baseline > 0) scale = expected / baseline;
    const gap = baseline * scale - expected;
    if (Math.abs(gap) > 1e-9 * Math.max(Math.abs(expected), Math.abs(first))) drift += gap;
    const move = moveOf(kpi) * scale;
    moves.set(run, move);
    own += move;
    drift += (kpi.drift ?? 0) * scale;
    const amount = direction === 'minimize' ? -move : move;
    return run.status === 'done' ? { amount, share: kpi.gain_percent ?? amount } : [];
  });
  const part = (amount: number) => ({
    delta: Number((amount / scale).toPrecision(12)),
    gain_percent: gainPercent(direction, amount, first),
  });
  return { first, own: part(own), drift: part(drift), returns: direction && returnsOf(gains) };
}

/** Each KPI over the runs, the latest run's KPIs first. */
export function trajectories(line: readonly Link[]): Trajectory[] {
  const latest = new Map<string, KpiResult>();
  for (const kpi of line.toReversed().flatMap(({ run }) => run.kpis)) latest.set(kpi.name, latest.get(kpi.name) ?? kpi);
  return [...latest.values()].flatMap(({ name, direction, unit, observational }) => {
    const stops = line.flatMap((link): Stop | [] => {
      const kpi = link.run.kpis.find((each) => each.name === name);
      return kpi && kpi.baseline !== null
        ? { ...link, kpi, baseline: kpi.baseline, current: kpi.current ?? kpi.baseline }
        : [];
    });
    const points = stops.map(({ run, kpi, baseline, current, measurer }, index) => ({
      ref: run.ref,
      baseline,
      current,
      interval: kpi.interval,
      measurer_changed: measurer !== (stops[index - 1] ?? { measurer }).measurer,
    }));
    const last = points.at(-1)?.current;
    return last === undefined ? [] : { name, direction, unit, observational, points, last, ...split(stops, direction) };
  });
}
