import { namesIn, sha256 } from '../../system/files.js';
import { gainPercent, moveOf } from './gains.js';
import { readIterations } from './iterations.js';
import { page } from './loose.js';
import { buildsOn } from './merges.js';
import type { KpiResult, Returns, RunRow, Trajectory } from './views.js';

/** A run that measured a KPI. */
interface Stop {
  run: RunRow;
  kpi: KpiResult;
  baseline: number;
  current: number;
  /** The measurer is another than at the stop before. */
  isNew: boolean;
}

/** The original plugin records no hash, but leaves its script in the run's folder. */
function measurerOf({ measurer_hash, trail, project }: RunRow): string | undefined {
  if (measurer_hash) return `${project} ${measurer_hash}`;
  const script = namesIn(trail).find((name) => name.startsWith('measure.'));
  return script && sha256(page(trail, script, 1e6) ?? '');
}

function stopsOf(runs: readonly RunRow[], name: string): Stop[] {
  let known: string | undefined;
  return runs.flatMap((run) => {
    const kpi = run.kpis.find((each) => each.name === name);
    if (!kpi || kpi.baseline === null) return [];
    const own = measurerOf(run);
    const isNew = Boolean(own && known && own !== known);
    known = own ?? known;
    return { run, kpi, baseline: kpi.baseline, current: kpi.current ?? kpi.baseline, isNew };
  });
}

/** For each run, the ids of all the runs that it builds on. Runs are given oldest first. */
function chainsOf(runs: readonly RunRow[]): Map<string, Set<string>> {
  const chains = new Map<string, Set<string>>();
  for (const run of runs) {
    const base = run.base_commit && buildsOn(run);
    chains.set(run.run_id, new Set(base ? [base, ...(chains.get(base) ?? [])] : []));
  }
  return chains;
}

/** What a run's kept changes moved a KPI by, counting only those that are in the user's branch or files. */
function takenMove({ run, kpi }: Stop): number {
  if (!run.branch || run.merge === 'merged') return moveOf(kpi);
  const taken = run.keeps.filter((keep) => keep.taken).map(({ iteration }) => iteration);
  const rows = taken.length > 0 ? readIterations(run.trail).filter(({ iteration }) => taken.includes(iteration)) : [];
  return rows.reduce((sum, { kpi_deltas }) => sum + (kpi_deltas[kpi.name]?.delta ?? 0), 0);
}

/** What a run moved a KPI by, and how much of that the user has taken. */
interface Move {
  run: RunRow;
  whole: number;
  taken: number;
}

/** How much of an earlier run's move was in the code that a run started from. */
function carriedInto(run: RunRow, { run: earlier, whole, taken }: Move, chains: Map<string, Set<string>>): number {
  if (!earlier.branch || chains.get(run.run_id)?.has(earlier.run_id) || earlier.head_commit === run.base_commit)
    return whole;
  // The time of a merge by hand is unknown, but one that came first has changed the commit to start from.
  return earlier.base_commit !== run.base_commit && (earlier.merged_at ?? '') <= run.started_at ? taken : 0;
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

/** Splits the way from the first value to the last into what the runs did and what happened between them. */
function split(stops: Stop[], chains: Map<string, Set<string>>, direction: KpiResult['direction']) {
  const first = stops[0]?.baseline ?? 0;
  // Amounts are in the first measurer's scale; a new measurer is tied to it at the run where it came in.
  let [own, drift, scale, last, left_out] = [0, 0, 1, first, 0];
  const moves: Move[] = [];
  const gains = stops.flatMap((stop) => {
    const { run, kpi, isNew, baseline, current } = stop;
    const carried = moves.filter(({ whole }) => whole !== 0).map((move) => carriedInto(run, move, chains));
    own = carried.reduce((sum, amount) => sum + amount, 0);
    left_out = carried.filter((amount) => amount === 0).length;
    const expected = first + own + drift;
    if (isNew && expected * baseline > 0) scale = expected / baseline;
    const gap = baseline * scale - expected;
    if (Math.abs(gap) > 1e-9 * Math.max(Math.abs(expected), Math.abs(first))) drift += gap;
    const [whole, taken] = [moveOf(kpi) * scale, takenMove(stop) * scale];
    moves.push({ run, whole, taken });
    const isDropped = run.merge === 'discarded';
    own += isDropped ? taken : whole;
    last = isDropped ? baseline + taken / scale : current;
    drift += (kpi.drift ?? 0) * scale;
    const amount = direction === 'minimize' ? -whole : whole;
    return run.status === 'done' ? { amount, share: kpi.gain_percent ?? amount } : [];
  });
  const part = (amount: number) => ({
    delta: Number((amount / scale).toPrecision(12)),
    gain_percent: gainPercent(direction, amount, first),
  });
  return { first, last, own: part(own), drift: part(drift), returns: direction && returnsOf(gains), left_out };
}

/** Each KPI over those of one profile's runs that measured it, the latest run's KPIs first. */
export function trajectories(runs: readonly RunRow[]): Trajectory[] {
  const latest = new Map<string, KpiResult>();
  for (const kpi of runs.toReversed().flatMap(({ kpis }) => kpis)) latest.set(kpi.name, latest.get(kpi.name) ?? kpi);
  const chains = chainsOf(runs);
  return [...latest.values()].flatMap(({ name, direction, unit, observational }) => {
    const stops = stopsOf(runs, name);
    const points = stops.map(({ run, kpi, baseline, current, isNew }) => ({
      ref: run.ref,
      baseline,
      current,
      interval: kpi.interval,
      measurer_changed: isNew,
    }));
    const noisy = stops.some(({ kpi }) => kpi.noisy);
    return stops.length > 0
      ? { name, direction, unit, observational, noisy, points, ...split(stops, chains, direction) }
      : [];
  });
}
