import { plain } from '../../system/text.js';
import type { HistoryView, Overview, ProfileRow, ProfileView, RunRow, RunView, Waiting } from './views.js';

type Cell = string | number | boolean | null | undefined;

/** Spreadsheets run text that begins like a formula, and some split cells at semicolons. Numbers stay numbers. */
function field(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const line = plain(cell).replace(/\s+/g, ' ').trim();
  const text = line.replace(/(^|;)(?=[ "]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The named fields of each row, then those of `more`. */
function table<Row>(rows: Row[], own: (keyof Row & string)[], more: [string, (row: Row) => Cell][]): Cell[][] {
  const cells = (row: Row) => [...own.map((key) => row[key] as Cell), ...more.map(([, read]) => read(row))];
  return [[...own, ...more.map(([name]) => name)], ...rows.map(cells)];
}

function ofOverview({ profiles, waiting }: Overview): Cell[][] {
  const count = (need: Waiting['needs'], { profile, place }: ProfileRow) =>
    waiting.filter(({ needs, run }) => needs === need && run.profile === profile && run.place === place).length;
  return table(
    profiles,
    ['profile', 'runs', 'last_run_at', 'status', 'iterations_kept', 'cost_usd'],
    [
      ['best_gain_kpi', ({ best_gain }) => best_gain?.kpi],
      ['best_gain_percent', ({ best_gain }) => best_gain?.percent],
      ['waiting_for_person', (row) => count('person', row)],
      ['waiting_for_merge', (row) => count('merge', row)],
      ['cost_known', ({ cost_known }) => cost_known],
      ['place', ({ place }) => place],
    ],
  );
}

function ofProfile({ runs, kpis }: ProfileView): Cell[][] {
  const tally = ['run_id', 'started_at', 'status', 'iterations_completed', 'iterations_kept'] as const;
  const ofKpis = kpis.flatMap(({ name }) =>
    (['baseline', 'current', 'gain_percent'] as const).map((key): [string, (run: RunRow) => Cell] => [
      `${name}_${key}`,
      (run) => run.kpis.find((kpi) => kpi.name === name)?.[key],
    ]),
  );
  return table(
    runs,
    [...tally, 'convergence_reason', 'adversarial_review', 'cost_usd', 'merge', 'measurer_changed'],
    [...ofKpis, ['cost_known', ({ cost_known }) => cost_known]],
  );
}

function ofRun({ iterations }: RunView): Cell[][] {
  const names = new Set(iterations.flatMap(({ kpi_deltas }) => Object.keys(kpi_deltas)));
  return table(
    iterations,
    ['iteration', 'decision', 'reason', 'title', 'reasoning', 'commit'],
    [...names].flatMap((name) =>
      (['before', 'after', 'delta'] as const).map((key): [string, (row: (typeof iterations)[number]) => Cell] => [
        `${name}_${key}`,
        (row) => row.kpi_deltas[name]?.[key],
      ]),
    ),
  );
}

/** A header, and one row for each profile, run or iteration. Other table formats start from these. @public */
export const rowsOf = (view: HistoryView): Cell[][] =>
  view.view === 'overview' ? ofOverview(view) : view.view === 'profile' ? ofProfile(view) : ofRun(view);

export const asCsv = (view: HistoryView): string =>
  rowsOf(view)
    .map((row) => row.map(field).join(','))
    .join('\n');
