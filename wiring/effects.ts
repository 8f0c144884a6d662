import { oneLine } from '../engine/system/text.js';
import type { History } from '../engine/trail/history/history.js';
import { readIterations } from '../engine/trail/history/iterations.js';
import type { HistoryView, RunRow } from '../engine/trail/history/views.js';
import { localTime, move } from '../engine/trail/history/words.js';
import type { Side } from '../profiles/claude-code-usage/effects.js';
import { claudeUsage, PAST_KPIS } from '../profiles/claude-code-usage/index.js';

interface Kept {
  run: RunRow;
  title: string;
  /** When the change reached Claude Code sessions. */
  time: number;
}

const isAboutUsage = ({ kpis }: RunRow): boolean =>
  kpis.length > 0 && kpis.every(({ name }) => claudeUsage.kpis.includes(name));

/**
 * A run's kept changes. One on a branch counts only once kaizen has merged it: the time of a merge by hand is unknown.
 */
function keptIn(run: RunRow): Kept[] {
  if (run.branch && run.merge !== 'merged') return [];
  return readIterations(run.trail).flatMap(({ decision, iteration, title, timestamp }) => {
    const time = Date.parse(run.merged_at ?? timestamp ?? run.updated_at);
    return decision === 'keep' ? { run, title: title ?? `Iteration ${iteration}`, time } : [];
  });
}

function rowOf({ title, time }: Kept, before: Side, after: Side): string[] {
  const moves = PAST_KPIS.map((name) => move(before.kpis[name] ?? null, after.kpis[name] ?? null));
  return [localTime(new Date(time).toISOString()), oneLine(title, 50), `${before.calls} → ${after.calls}`, ...moves];
}

/** Adds to a view of claude-code-usage how sessions went before and after each kept change; at most `limit` of them. */
export async function withEffects(all: History, view: HistoryView, limit?: number): Promise<HistoryView> {
  if (view.view === 'overview') return view;
  const runs = (view.view === 'run' ? [view.run] : view.runs).filter(isAboutUsage);
  const shown = runs.flatMap(keptIn).slice(limit ? -limit : 0);
  if (shown.length === 0) return view;

  const { ENOUGH_CALLS, transcriptEffects } = await import('../profiles/claude-code-usage/effects.js');
  const rows = new Map<Kept, string[]>();
  // Runs with --user come from any project, and each changed only its own.
  for (const project of new Set(shown.map(({ run }) => run.project))) {
    const neighbours = all.runs.filter((run) => run.project === project && isAboutUsage(run)).flatMap(keptIn);
    const effects = await transcriptEffects(
      project,
      neighbours.map(({ time }) => time),
    );
    for (const kept of shown) {
      const effect = kept.run.project === project && effects.get(kept.time);
      if (effect) rows.set(kept, rowOf(kept, effect.before, effect.after));
    }
  }
  const header = ['Since', 'Change', 'Tool calls', ...PAST_KPIS];
  const note = `Sessions before and after each kept change. Changes with under ${ENOUGH_CALLS} calls between them share their sessions, and the work differs too, so a difference is a hint, not proof. A ? has no data yet.`;
  return { ...view, effects: { note, table: [header, ...shown.map((kept) => rows.get(kept) ?? [])] } };
}
