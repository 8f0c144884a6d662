import { openTasks, Run } from '../engine/index.js';
import { runningIn } from '../engine/process/running.js';
import { plain } from '../engine/system/text.js';
import type { History, HistoryView, RunRow } from '../wiring/history.js';
import { openHistory, viewOf } from '../wiring/history.js';
import { commandToSchedule, schedulesOf } from '../wiring/schedule-rows.js';
import { measurers } from '../wiring/toolkit.js';
import { type Address, type PageData, type Progress, pathOf } from './data.js';
import { documentOf } from './document.js';

const OPEN: RunRow['status'][] = ['running', 'paused', 'interrupted'];

/** The runs that a view is about, oldest first. */
const runsIn = (history: History, view: HistoryView): RunRow[] =>
  view.view === 'run' ? [view.run] : view.view === 'profile' ? view.runs : history.runs;

/** Makes each page's data. It keeps the open runs, so that a refresh reads only their new events. */
export class Pages {
  private readonly followed = new Map<string, Run>();
  /** By the run that each would repeat. */
  private readonly commands = new Map<string, Promise<string | null>>();

  async of(history: History, address: Address): Promise<PageData> {
    const view = await viewOf(history, { ...address, pages: true });
    const isOpen = ({ status }: RunRow) => OPEN.includes(status);
    const open = new Set(history.runs.filter(isOpen).map(({ trail }) => trail));
    for (const trail of this.followed.keys()) if (!open.has(trail)) this.followed.delete(trail);
    return {
      view,
      progress: runsIn(history, view)
        .filter(isOpen)
        .reverse()
        .flatMap((run) => this.progressOf(run)),
      schedules: view.view === 'run' ? { rows: [], warnings: [] } : await this.schedulesFor(history, view),
    };
  }

  private async schedulesFor(history: History, view: HistoryView): Promise<PageData['schedules']> {
    const schedules = await schedulesOf(history, view.view === 'profile' ? view : undefined);
    const last = runsIn(history, view).findLast(({ project }) => project === history.project);
    if (!last || schedules.rows.length > 0) return schedules;
    if (!this.commands.has(last.trail)) this.commands.set(last.trail, commandToSchedule(last));
    return { ...schedules, command: await this.commands.get(last.trail) };
  }

  private progressOf(row: RunRow): Progress | [] {
    try {
      const run = this.followed.get(row.trail) ?? new Run(row.trail, measurers);
      this.followed.set(row.trail, run);
      const { completed, profile, stop } = run.refresh();
      const { step } = run;
      const task = openTasks(run).find(({ role }) => role === 'person');
      return {
        run: row,
        step,
        iteration: step === 'log' ? completed : completed + 1,
        budget: profile.iteration_budget,
        stopping: Boolean(stop ?? run.isAskedToStop),
        pausing: run.clock.isAskedToPause,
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
  const page = view.view === 'run' ? { run: view.run.ref } : view.view === 'profile' ? { profile: view.ref } : {};
  return { all: view.all, ...page };
}

/** The dashboard as one file: this view, and every page below it. `limit` bounds how many runs get a page. */
export async function exportHtml(view: HistoryView, limit = Number.POSITIVE_INFINITY): Promise<string> {
  const [history, maker, home] = [await openHistory(view.project, view.all), new Pages(), addressOf(view)];
  const pages: Record<string, PageData> = {};
  const add = async (address: Address) => {
    const page = await maker.of(history, address);
    // An exported file gets passed on, so a holdout's command and output must not be in it.
    for (const progress of page.progress) progress.running = [];
    pages[pathOf({ ...address, all: view.all })] = page;
    return JSON.stringify(page).length;
  };
  await add(home);
  if (view.view === 'overview') for (const profile of history.profiles.keys()) await add({ profile });
  const runs = home.run ? [] : home.profile ? (history.profiles.get(home.profile) ?? []) : history.runs;
  let chars = 0;
  for (const { ref } of runs.slice(-limit).reverse()) if (chars < MAX_RUN_CHARS) chars += await add({ run: ref });
  return documentOf({ at: new Date().toISOString(), home: pathOf(home), pages });
}
