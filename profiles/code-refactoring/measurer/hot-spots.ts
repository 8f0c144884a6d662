import type { HotSpot } from '../../../engine/measure/contract.js';
import { type Clone, copiesOf } from './duplication.js';
import type { MeasuredFile } from './facts.js';
import { SIZE_LIMIT } from './totals.js';

const HOT_SPOTS = 20;
const COPIES_NAMED = 3;

function worst<T>(items: readonly T[], value: (item: T) => number, floor: number): T[] {
  return items.filter((item) => value(item) >= floor).sort((a, b) => value(b) - value(a));
}

function functionSpots(files: readonly MeasuredFile[], metric: 'cognitive' | 'cyclomatic', floor: number): HotSpot[] {
  const units = files.flatMap(({ path, facts }) =>
    [...facts.functions, ...(metric === 'cognitive' && facts.topLevel ? [facts.topLevel] : [])]
      .filter((unit) => unit[metric] >= floor)
      .map((unit) => ({ path, unit })),
  );
  return worst(units, ({ unit }) => unit[metric], floor)
    .slice(0, HOT_SPOTS)
    .map(({ path, unit }) => ({
      file: path,
      line: unit.line,
      function: unit.name,
      kpi: `${metric}_complexity`,
      value: unit[metric],
      note: `lines ${unit.line}-${unit.endLine}`,
    }));
}

function cloneSpots(clones: readonly Clone[]): HotSpot[] {
  const spots: HotSpot[] = [];
  const named = new Set<Clone>();
  for (const clone of worst(clones, ({ lines }) => lines, 0)) {
    if (spots.length === HOT_SPOTS) break;
    if (named.has(clone)) continue;
    const copies = copiesOf(clone, clones);
    for (const { within } of copies) named.add(within);
    const { numbers } = clone.file.facts.code;
    const [line = 1, endLine] = [numbers[clone.index], numbers[clone.index + clone.lines - 1]];
    const places = copies.slice(0, COPIES_NAMED).map((copy) => `${copy.within.file.path}:${copy.line}`);
    const more = copies.length > COPIES_NAMED ? ` and ${copies.length - COPIES_NAMED} more` : '';
    const note = `lines ${line}-${endLine}, also at ${places.join(', ')}${more}`;
    spots.push({ file: clone.file.path, line, kpi: 'duplication_ratio', value: clone.lines, note });
  }
  return spots;
}

function sizeSpots(files: readonly MeasuredFile[]): HotSpot[] {
  return worst(files, ({ facts }) => facts.lines, SIZE_LIMIT)
    .slice(0, HOT_SPOTS)
    .map(({ path, facts }) => ({
      file: path,
      line: 1,
      kpi: 'file_size_compliance',
      value: facts.lines,
      note: `${facts.lines} lines; the limit is ${SIZE_LIMIT - 1}`,
    }));
}

/** Each KPI gets a share of the list. The order is by the ratio of a value to what is usually accepted. */
export function hotSpots(files: readonly MeasuredFile[], clones: readonly Clone[]): HotSpot[] {
  const lists = [
    { spots: functionSpots(files, 'cognitive', 1), share: 8, accepted: 15 },
    { spots: functionSpots(files, 'cyclomatic', 2), share: 4, accepted: 15 },
    { spots: cloneSpots(clones), share: 4, accepted: 30 },
    { spots: sizeSpots(files), share: 4, accepted: SIZE_LIMIT },
  ];
  return lists
    .flatMap(({ spots, share, accepted }) =>
      spots.map((spot, index) => ({ spot, extra: index < share ? 0 : 1, severity: spot.value / accepted })),
    )
    .sort((a, b) => a.extra - b.extra || b.severity - a.severity)
    .slice(0, HOT_SPOTS)
    .sort((a, b) => b.severity - a.severity)
    .map(({ spot }) => spot);
}
