// The result of `kaizen check`, for a terminal and for a CI job's summary.
import { formatNumber } from '../../engine/ratchet/index.js';
import { defused } from '../../engine/system/defuse.js';
import { columns, fenced } from '../../engine/system/text.js';
import { placeOf } from '../../engine/tasks/brief.js';
import { markdownText } from '../../engine/trail/history/markdown.js';
import { deltaTable, markdownDeltas } from '../delta-table.js';
import type { Checked } from './index.js';

const MOST_FILES = 10;

function verdictOf({ holds, regressed, failure, base, base_commit }: Checked): string {
  const against = `the merge base with ${base} (${base_commit.slice(0, 7)})`;
  if (failure) return `Failed: HEAD cannot be measured, though ${against} can.`;
  return holds
    ? `Holds: no KPI is worse than at ${against}.`
    : `Regressed: ${regressed.join(', ')}, against ${against}.`;
}

/** A heading and its lines. */
function causesOf({ regressed, hot_spots, changed }: Checked): string[] {
  if (regressed.length === 0) return [];
  const spots = hot_spots.map(({ before, ...spot }) => {
    const value = formatNumber(spot.value, before ?? undefined);
    return `${placeOf(spot)}: ${spot.kpi} ${before === null ? `${value}, new` : `${formatNumber(before, spot.value)} → ${value}`}`;
  });
  if (spots.length > 0) return ['Hot spots that got worse:', ...spots];
  const more = changed.length > MOST_FILES ? [`and ${changed.length - MOST_FILES} more`] : [];
  return ['No hot spot shows the cause. The changed files:', ...changed.slice(0, MOST_FILES), ...more];
}

export function checkText(checked: Checked): string {
  const rows = deltaTable(checked.kpis, checked.kpi_deltas);
  const parts = [
    rows.length > 1 && columns(rows, [1, 2, 3]).join('\n'),
    causesOf(checked).join('\n  '),
    checked.failure,
  ];
  return [...parts, verdictOf(checked)].filter(Boolean).join('\n\n');
}

export function checkMarkdown(checked: Checked): string {
  const { profile, kpis, kpi_deltas, failure, warnings } = checked;
  const inert = (text: string) => markdownText(defused(text));
  const [heading = '', ...causes] = causesOf(checked);
  const parts = [
    `### kaizen check: ${inert(profile)}`,
    inert(verdictOf(checked)).replace(/^\w+/, '**$&**'),
    Object.keys(kpi_deltas).length > 0 && markdownDeltas(kpis, kpi_deltas),
    heading,
    causes.map((line) => `- ${inert(line)}`).join('\n'),
    failure && fenced('text', failure),
    ...warnings.map((warning) => `> ${inert(warning)}`),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
