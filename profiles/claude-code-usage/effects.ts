import { installedSkills } from './configuration/skills.js';
import { observedKpis } from './observed.js';
import { Tally } from './transcripts/habits.js';
import { History } from './transcripts/history.js';

export interface Effect {
  label: string;
  before: Record<string, number>;
  after: Record<string, number>;
  /** How many tool calls each side rests on. */
  calls: { before: number; after: number };
}

/**
 * The observed KPIs before and after each change, in the order given. Each side reaches as far as the neighbouring
 * change. Changes with no call between them, as those of one run mostly are, cannot be told apart and share both sides.
 * `everywhere` reads all the user's transcripts, as a `--user` run does.
 */
export async function transcriptEffects(
  project: string,
  changes: readonly { label: string; at: string }[],
  { everywhere = false } = {},
): Promise<Effect[]> {
  const times = changes.map(({ at }) => Date.parse(at));
  const boundaries = [...new Set(times.filter(Number.isFinite))].sort((a, b) => a - b);
  const tallies = boundaries.length > 0 ? (await new History(project, { boundaries, everywhere }).read()).tallies : [];
  const skills = installedSkills(project);
  const hasCalls = ({ calls }: Tally) => calls > 0;
  return changes.map(({ label }, index) => {
    const split = boundaries.indexOf(times[index] ?? Number.NaN) + 1;
    const before = tallies.slice(0, split).findLast(hasCalls) ?? new Tally();
    const after = (split > 0 && tallies.slice(split).find(hasCalls)) || new Tally();
    const calls = { before: before.calls, after: after.calls };
    return { label, before: observedKpis(before, skills), after: observedKpis(after, skills), calls };
  });
}
