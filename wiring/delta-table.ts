// The KPIs of two commits side by side, for a pull request, a merge and `kaizen check`.
import type { Kpi } from '../engine/profile/index.js';
import { formatNumber, gainInterval, improvement } from '../engine/ratchet/index.js';
import type { Deltas } from '../engine/run/landing/remeasure.js';
import { defused } from '../engine/system/defuse.js';
import { markdownTable } from '../engine/trail/history/markdown.js';

export type ShownKpi = Pick<Kpi, 'name' | 'direction' | 'unit' | 'observational'>;

const MOST_ROWS = 40;

/** A header, and a row for each KPI. A gain is positive, whichever way the KPI points. */
export function deltaTable(kpis: readonly ShownKpi[], deltas: Deltas): string[][] {
  const rows = Object.entries(deltas).flatMap(([name, { before, after, interval, direction, partOf }]) => {
    const kpi = kpis.find((each) => each.name === (partOf ?? name));
    if (!kpi || before === null) return [];
    const label = kpi.unit ? `${name} (${kpi.unit})` : name;
    if (after === null) return [[label, formatNumber(before), 'absent', '', '', '']];
    const ends = interval ? gainInterval(kpi, before, after, interval).replace('95% interval ', '') : 'exact';
    const values = [formatNumber(before, after), formatNumber(after, before), improvement(kpi, before, after)];
    return [[label, ...values, ends, kpi.observational ? 'only observed' : direction]];
  });
  return [['KPI', 'Before', 'After', 'Gain', '95% interval', 'Verdict'], ...rows];
}

/** The same for a forge. A benchmark's name comes from the project's code, which an agent may have written. */
export function markdownDeltas(kpis: readonly ShownKpi[], deltas: Deltas): string {
  const rows = deltaTable(kpis, deltas);
  const shown = rows.filter((row, index) => index <= MOST_ROWS || row.at(-1) === 'regressed');
  const more = shown.length < rows.length ? `\n\nAnd ${rows.length - shown.length} more.` : '';
  return markdownTable(shown.map((row) => row.map(defused))) + more;
}
