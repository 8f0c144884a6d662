// The KPIs that come from transcripts, and how they differ before and after a change.

import { installedSkills, type Skill } from './configuration/skills.js';
import type { Tally } from './transcripts/habits.js';
import { History } from './transcripts/history.js';

export const rounded = (value: number): number => Math.round(value * 10_000) / 10_000;

export const dormantSkills = (installed: readonly Skill[], periods: readonly Tally[]): Skill[] =>
  installed.filter(({ aliases }) => !aliases.some((name) => periods.some(({ skills }) => skills.has(name))));

const sumOf = (periods: readonly Tally[], count: (tally: Tally) => number): number =>
  periods.reduce((sum, tally) => sum + count(tally), 0);

/** The KPIs that describe the past. One that the transcripts say nothing about is absent, not zero. */
export function observedKpis(periods: readonly Tally[], installed: readonly Skill[]): Record<string, number> {
  const calls = sumOf(periods, (tally) => tally.calls);
  const searches = sumOf(periods, (tally) => tally.searches);
  const found = sumOf(periods, (tally) => tally.found);
  const fallbacks = sumOf(periods, ({ habits }) => habits.shell_fallbacks.total);
  const kpis: Record<string, number> = {};
  if (calls > 0) kpis.tool_efficiency = rounded(1 - fallbacks / calls);
  if (searches > 0) kpis.search_precision = rounded(searches / Math.max(1, found));
  if (installed.length > 0 && (calls > 0 || periods.some(({ skills }) => skills.size > 0))) {
    kpis.skill_utilization = rounded(1 - dormantSkills(installed, periods).length / installed.length);
  }
  return kpis;
}

/** Fewer calls than this say little about a habit. */
export const ENOUGH_CALLS = 100;

export interface Side {
  calls: number;
  kpis: Record<string, number>;
}

const latest = new Map<string, { key: string; history: History }>();

/** Cached, so that the dashboard's repeated requests read only new lines. */
function historyAround(project: string, boundaries: number[]): History {
  const [key, known] = [boundaries.join(), latest.get(project)];
  const history = known?.key === key ? known.history : new History(project, { boundaries });
  latest.set(project, { key, history });
  return history;
}

/** The nearest periods that together hold enough calls. Those between two approvals of one run are too few. */
function nearest(periods: readonly Tally[]): Tally[] {
  const taken: Tally[] = [];
  let calls = 0;
  for (const period of periods) {
    if (calls >= ENOUGH_CALLS) break;
    taken.push(period);
    calls += period.calls;
  }
  return taken;
}

/**
 * The observed KPIs before and after each of these times, which are in milliseconds. "Before" and "after" each cover
 * the period up to the neighbouring time. If that has fewer than `ENOUGH_CALLS` calls, further periods are added.
 */
export async function transcriptEffects(
  project: string,
  times: readonly number[],
): Promise<Map<number, { before: Side; after: Side }>> {
  const boundaries = [...new Set(times)].sort((a, b) => a - b);
  const { tallies } = await historyAround(project, boundaries).read();
  const skills = installedSkills(project);
  const sideOf = (periods: Tally[]): Side => ({
    calls: sumOf(periods, ({ calls }) => calls),
    kpis: observedKpis(periods, skills),
  });
  return new Map(
    boundaries.map((time, index) => [
      time,
      {
        before: sideOf(nearest(tallies.slice(0, index + 1).reverse())),
        after: sideOf(nearest(tallies.slice(index + 1))),
      },
    ]),
  );
}
