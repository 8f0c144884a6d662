// What the charts show, worked out from a view.
import type {
  Direction,
  Interval,
  KpiResult,
  ProfileView,
  RunView,
  Trajectory,
} from '../../engine/trail/history/views.js';
import { decisionOf, move, spread } from '../../engine/trail/history/words.js';
import { hasPage, hrefOf } from './route.js';

export interface Point {
  label: string;
  kind: 'kept' | 'reverted' | 'neutral';
  /** `null` where nothing was measured. */
  value: number | null;
  /** Where a run began. */
  start?: number;
  best: number | null;
  /** The 95% interval of `value`. */
  interval: Interval | null;
  /** The measurer changed here. */
  marked?: boolean;
  text: string;
  href?: string;
}

function better(direction: Direction | null, best: number | null, value: number): number {
  return best === null || !direction ? value : Math[direction === 'minimize' ? 'min' : 'max'](best, value);
}

const around = (before: number | null, change: Interval | null): Interval | null =>
  before === null || !change ? null : [before + change[0], before + change[1]];

const told = (before: number | null, after: number | null, change: Interval | null): string =>
  after === null ? 'not measured' : `${move(before, after)}${change ? `, ${spread(change)}` : ''}`;

export function iterationPoints({ run, iterations }: RunView, { name, baseline, direction }: KpiResult): Point[] {
  let best = baseline;
  const points = iterations.map((row): Point => {
    const { iteration, decision, held, title, kpi_deltas } = row;
    const { before = null, after = null, interval = null } = kpi_deltas[name] ?? {};
    if (decision === 'keep' && after !== null) best = better(direction, best, after);
    return {
      label: String(iteration),
      kind: decision === 'keep' ? 'kept' : decision === 'revert' && !held ? 'reverted' : 'neutral',
      value: after,
      best,
      interval: around(before, interval),
      text: `Iteration ${iteration}, ${decisionOf(row)}: ${told(before, after, interval)}. ${title ?? ''}`,
      href: hrefOf({ run: run.ref }, iteration),
    };
  });
  return [
    { label: 'start', kind: 'neutral', value: baseline, best: baseline, interval: null, text: 'The baseline' },
    ...points,
  ];
}

/** A new measurer starts a new best, and a flagged or discarded run sets none. */
export function runPoints({ runs }: ProfileView, { points, direction }: Trajectory): Point[] {
  const byRef = new Map(runs.map((run) => [run.ref, run]));
  let best: number | null = null;
  return points.map(({ ref, baseline, current, interval, measurer_changed: marked }) => {
    const run = byRef.get(ref);
    const isFlagged = run?.adversarial_review === 'flagged';
    const counts = !isFlagged && run?.merge !== 'discarded';
    best = better(direction, better(direction, marked ? null : best, baseline), counts ? current : baseline);
    const notes = [isFlagged && ' Flagged by the review.', marked && ' The measurer changed.'].filter(Boolean);
    return {
      label: `#${Number(/\d+$/.exec(ref)?.[0]) || ref}`,
      kind: run?.iterations_kept && counts ? 'kept' : 'reverted',
      value: current,
      start: baseline,
      best,
      interval: around(baseline, interval),
      marked,
      text: `${ref}: ${told(baseline, current, interval)}.${notes.join('')}`,
      href: hasPage({ run: ref }) ? hrefOf({ run: ref }) : undefined,
    };
  });
}
