// Where a regression comes from: the hot spots that are new, or worse than at the base.
import type { HotSpot } from '../../measure/contract.js';
import type { KpiDelta } from '../../ratchet/index.js';
import { type Sampling, unlessFailed } from '../../trial/sampling.js';
import type { Checkout } from '../../workspace/workspace.js';

export interface Cause extends HotSpot {
  /** Its value at the base. `null` where it was no hot spot there. */
  before: number | null;
}

type Sides<T> = Record<'before' | 'after', T>;

const MOST_CAUSES = 5;

/** Lines move, so the spots of a file that have no name count as one. */
function totalsOf(spots: readonly HotSpot[]): Map<string, HotSpot> {
  const totals = new Map<string, HotSpot>();
  for (const spot of spots) {
    const key = `${spot.file} ${spot.function}`;
    const first = totals.get(key);
    totals.set(key, first ? { ...first, value: first.value + spot.value } : spot);
  }
  return totals;
}

/** A list holds only the worst spots, so one that enters it is a cause only in a file that has changed. */
function worsened({ before, after }: Sides<HotSpot[]>, isChanged: (file: string) => boolean): Cause[] {
  const old = totalsOf(before);
  const growth = ({ value, before }: Cause) => value - (before ?? 0);
  return [...totalsOf(after)]
    .map(([key, spot]) => ({ ...spot, before: old.get(key)?.value ?? null }))
    .filter((cause) => growth(cause) > 0 && (cause.before !== null || isChanged(cause.file)))
    .sort((a, b) => growth(b) - growth(a))
    .slice(0, MOST_CAUSES);
}

/** In the unit of the KPI: a share of the time says nothing where the whole has changed. */
async function timeSpots(sampling: Sampling, checkout: Checkout, total: number | null): Promise<HotSpot[]> {
  const { hot_spots } = await sampling.profile(checkout);
  return hot_spots.map((spot) => ({ ...spot, value: (spot.value / 100) * (total ?? 0), note: undefined }));
}

/** Among only the changed files, a small function reaches a built-in measurer's list too. */
async function spotsAmong(sampling: Sampling, checkout: Checkout, changed: readonly string[]): Promise<HotSpot[]> {
  const files = async () => (await checkout.files()).filter((path) => changed.includes(path));
  const target = sampling.target({ root: checkout.root, files, forCommand: () => checkout.forCommand() });
  return (await unlessFailed(sampling.measurer.read(target)))?.details.hot_spots ?? [];
}

/** `listed` are the hot spots that the last samples gave. */
export async function causesOf(
  sampling: Sampling,
  checkouts: Sides<Checkout>,
  listed: Sides<HotSpot[]>,
  changed: readonly string[],
  regressed: Record<string, KpiDelta>,
): Promise<Cause[]> {
  const onBoth = async (find: (side: keyof Sides<unknown>) => Promise<HotSpot[]>) => ({
    before: await find('before'),
    after: await find('after'),
  });
  const near = await onBoth(async (side) =>
    sampling.measurer.isExact ? spotsAmong(sampling, checkouts[side], changed) : [],
  );
  const causes: Cause[] = [];
  const timed = Object.entries(regressed).find(([name, { partOf }]) => (partOf ?? name) === sampling.profiledKpi);
  if (timed)
    causes.push(...worsened(await onBoth((side) => timeSpots(sampling, checkouts[side], timed[1][side])), () => true));
  for (const name of Object.keys(regressed)) {
    const [first = []] = [near, listed]
      .map(({ before, after }) => {
        const own = (spots: HotSpot[]) => spots.filter(({ kpi }) => kpi === name);
        return worsened({ before: own(before), after: own(after) }, (file) => changed.includes(file));
      })
      .filter(({ length }) => length > 0);
    causes.push(...first);
  }
  return causes;
}
