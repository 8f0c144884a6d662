import { explain } from '../engine/errors.js';
import { Run } from '../engine/index.js';
import { runningIn } from '../engine/process/running.js';
import { plain } from '../engine/system/text.js';
import type { History, HistoryView, RunRow } from '../wiring/history.js';
import { openHistory, viewOf } from '../wiring/history.js';
import { listSchedules } from '../wiring/schedules/index.js';
import { measurers } from '../wiring/toolkit.js';
import { type Address, type PageData, type Progress, pathOf } from './data.js';
import { documentOf } from './document.js';

const OPEN: RunRow['status'][] = ['running', 'paused', 'interrupted'];

/** The project's schedules, without their options and notify commands, which can contain secret URLs. */
async function schedulesOf(project: string, profile?: string): Promise<PageData['schedules']> {
  try {
    const { schedules, warnings } = await listSchedules();
    // A schedule that is too broken to name its project may belong to this one.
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
      const run = this.followed.get(row.trail) ?? new Run(row.trail, measurers);
      this.followed.set(row.trail, run);
      const { completed, profile, stop, tasks } = run.refresh();
      const { step } = run;
      const task = tasks.find(({ role }) => role === 'person');
      return {
        run: row,
        step,
        iteration: step === 'log' ? completed : completed + 1,
        budget: profile.iteration_budget,
        stopping: Boolean(stop ?? run.isAskedToStop),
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

/** Beyond this, older runs get no page of their own, so that the file can still be opened and mailed. */
const MAX_RUN_CHARS = 15_000_000;

function addressOf(view: HistoryView): Address {
  return view.view === 'run' ? { run: view.run.ref } : view.view === 'profile' ? { profile: view.profile } : {};
}

/** The dashboard as one file: this view, and every page below it. `limit` bounds how many runs get a page. */
export async function exportHtml(view: HistoryView, limit = Number.POSITIVE_INFINITY): Promise<string> {
  const [history, maker, home] = [await openHistory(view.project), new Pages(), addressOf(view)];
  const pages: Record<string, PageData> = {};
  const add = async (address: Address) => {
    const page = await maker.of(history, address);
    // An exported file gets passed on, so a holdout's command and output must not be in it.
    for (const progress of page.progress) progress.running = [];
    pages[pathOf(address)] = page;
    return JSON.stringify(page).length;
  };
  await add(home);
  if (view.view === 'overview') for (const profile of history.profiles.keys()) await add({ profile });
  const runs = home.run ? [] : history.runs.filter(({ profile }) => profile === (home.profile ?? profile));
  let chars = 0;
  for (const { ref } of runs.slice(-limit).reverse()) if (chars < MAX_RUN_CHARS) chars += await add({ run: ref });
  return documentOf({ at: new Date().toISOString(), home: pathOf(home), pages });
}
