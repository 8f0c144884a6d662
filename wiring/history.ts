import { KaizenError } from '../engine/errors.js';
import { bounded } from '../engine/trail/history/bounded.js';
import { type History, overview, pickRun, profileView, readHistory, runView } from '../engine/trail/history/history.js';
import type { HistoryView, RunRow } from '../engine/trail/history/views.js';
import { findProject } from '../engine/workspace/project.js';
import { coverageOf, coverageOfAll } from './coverage.js';
import { withEffects } from './effects.js';

export { type History, type HistoryView, pickRun, type RunRow };

export interface HistoryQuery {
  /** Every project of the user's. */
  all?: boolean;
  profile?: string;
  /** A run's id, the end of it, or `latest`. */
  run?: string;
  /** Lists at most so many runs, iterations and the like, the latest ones, and shortens long texts. */
  limit?: number;
  /** Adds the analysis, proposal and diff of each iteration to a run's view. */
  pages?: boolean;
}

/** Reads every run of the project, or of `all`, and of the user once; `viewOf` makes views from the result. */
export const openHistory = async (cwd: string, all = false): Promise<History> =>
  readHistory(await (all ? coverageOfAll : coverageOf)(findProject(cwd)));

export async function viewOf(all: History, { profile, run, limit, pages }: HistoryQuery): Promise<HistoryView> {
  if (limit !== undefined && !(Number.isInteger(limit) && limit > 0))
    throw new KaizenError('usage', 'the limit is not a whole number above 0', 'Give one such as 20, or leave it out.');
  const ofAll = () => (profile === undefined ? overview(all) : profileView(all, profile));
  const view = run === undefined ? ofAll() : runView(all, pickRun(all, run, profile), pages);
  if (view.view === 'overview' && view.all)
    view.schedules = await (await import('./schedule-rows.js')).schedulesOf(all);
  return withEffects(all, limit === undefined ? view : bounded(view, limit), limit);
}

/** The overview; or one profile's runs; or one run. */
export const history = async (cwd: string, query: HistoryQuery = {}): Promise<HistoryView> =>
  viewOf(await openHistory(cwd, query.all), query);
