import type { HistoryView } from '../engine/trail/history/views.js';
import { openHistory } from '../wiring/history.js';
import { type Address, type PageData, pathOf } from './data.js';
import { documentOf } from './document.js';
import { Pages } from './pages.js';

/** Beyond this, older runs get no page of their own, so that the file can still be opened and mailed. */
const MAX_RUN_CHARS = 15_000_000;

function addressOf(view: HistoryView): Address {
  return view.view === 'run' ? { run: view.run.ref } : view.view === 'profile' ? { profile: view.profile } : {};
}

/** The dashboard as one file: this view, and every page below it. `limit` bounds how many runs get a page. */
export async function exportDashboard(view: HistoryView, limit = Number.POSITIVE_INFINITY): Promise<string> {
  const [history, maker, home] = [await openHistory(view.project), new Pages(), addressOf(view)];
  const pages: Record<string, PageData> = {};
  const add = async (address: Address) => {
    const page = await maker.of(history, address);
    // A file outlasts the moment, and is passed on: a holdout's command and output must not be in it.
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
