import { listSchedules } from '../daemon/schedules.js';
import { explain } from '../engine/errors.js';
import { Run } from '../engine/loop/run.js';
import { stopRequest } from '../engine/loop/watch.js';
import { runningIn } from '../engine/process/running.js';
import { entryAt } from '../engine/system/files.js';
import { plain } from '../engine/system/text.js';
import type { History } from '../engine/trail/history/history.js';
import type { RunRow } from '../engine/trail/history/views.js';
import { viewOf } from '../wiring/history.js';
import { toolkit } from '../wiring/toolkit.js';
import type { Address, PageData, Progress } from './data.js';

const OPEN: RunRow['status'][] = ['running', 'paused', 'interrupted'];

/** The project's own. Their options and notify commands stay behind: those can hold addresses that are secrets. */
async function schedulesOf(project: string, profile?: string): Promise<PageData['schedules']> {
  try {
    const { schedules, warnings } = await listSchedules();
    // One that is too broken to name its project may be this one's.
    const own = schedules.filter(
      (each) => (each.project || project) === project && (profile ?? each.profile) === each.profile,
    );
    const problems = own.flatMap(({ id, problem }) =>
      problem ? `${id} cannot run: ${problem.message}. ${problem.fix}` : [],
    );
    const rows = own.map(({ id, profile, status, when, next_at, paused, last_result: last }) => ({
      id,
      profile,
      status,
      when,
      next_at,
      paused_because: paused?.reason ?? null,
      last: last && { at: last.at, outcome: last.outcome, message: last.message, run_id: last.run_id },
    }));
    return {
      rows,
      warnings: [...problems, ...(own.some(({ paused, problem }) => !paused && !problem) ? warnings : [])],
    };
  } catch (error) {
    const { message, fix = '' } = explain(error);
    return { rows: [], warnings: [`The schedules cannot be read: ${message}. ${fix}`] };
  }
}

/** Makes each page's data. It keeps the open runs, so that a refresh reads only their new events. */
export class Pages {
  private readonly followed = new Map<string, Run>();

  async of(history: History, address: Address): Promise<PageData> {
    const view = await viewOf(history, { ...address, pages: true });
    const open = history.runs.filter(({ status }) => OPEN.includes(status));
    for (const trail of this.followed.keys()) if (!open.some((run) => run.trail === trail)) this.followed.delete(trail);
    const isShown = ({ ref, profile }: RunRow) =>
      view.view === 'run' ? ref === view.run.ref : profile === (address.profile ?? profile);
    return {
      view,
      progress: open
        .filter(isShown)
        .reverse()
        .flatMap((run) => this.progressOf(run)),
      schedules: view.view === 'run' ? { rows: [], warnings: [] } : await schedulesOf(view.project, address.profile),
    };
  }

  private progressOf(row: RunRow): Progress | [] {
    try {
      const run = this.followed.get(row.trail) ?? new Run(row.trail, toolkit);
      this.followed.set(row.trail, run);
      const { step, completed, profile, stop, tasks } = run.refresh();
      const task = tasks.find(({ role }) => role === 'person');
      return {
        run: row,
        step,
        iteration: step === 'log' ? completed : completed + 1,
        budget: profile.iteration_budget,
        stopping: Boolean(stop ?? entryAt(stopRequest(row.trail))),
        running: runningIn(row.trail),
        task: task ? { id: task.id, kind: task.kind, title: task.title, brief: plain(task.brief) } : null,
      };
    } catch {
      // Without a journal the run cannot be followed or answered; its records still show.
      this.followed.delete(row.trail);
      return [];
    }
  }
}
