import type { Skill } from './configuration/skills.js';
import type { Tally } from './transcripts/habits.js';

export const rounded = (value: number): number => Math.round(value * 10_000) / 10_000;

export const dormantSkills = (installed: readonly Skill[], periods: readonly Tally[]): Skill[] =>
  installed.filter(({ aliases }) => !aliases.some((name) => periods.some(({ skills }) => skills.has(name))));

export const sumOf = (periods: readonly Tally[], count: (tally: Tally) => number): number =>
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
