import type { Skill } from './configuration/skills.js';
import type { Tally } from './transcripts/habits.js';

export const rounded = (value: number): number => Math.round(value * 10_000) / 10_000;

export const dormantSkills = (installed: readonly Skill[], tally: Tally): Skill[] =>
  installed.filter(({ aliases }) => !aliases.some((name) => tally.skills.has(name)));

/** The KPIs that describe the past. One that the transcripts say nothing about is absent, not zero. */
export function observedKpis(tally: Tally, installed: readonly Skill[]): Record<string, number> {
  const { calls, searches, found, habits, skills } = tally;
  const kpis: Record<string, number> = {};
  if (calls > 0) kpis.tool_efficiency = rounded(1 - habits.shell_fallbacks.total / calls);
  if (searches > 0) kpis.search_precision = rounded(searches / Math.max(1, found));
  if (installed.length > 0 && calls + skills.size > 0) {
    kpis.skill_utilization = rounded(1 - dormantSkills(installed, tally).length / installed.length);
  }
  return kpis;
}
