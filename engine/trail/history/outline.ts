// What the terminal and Markdown show of a view, before either is written out.
import { plural } from '../../system/text.js';
import type { Block, Item } from './blocks.js';
import { ofRun } from './run-outline.js';
import type { HistoryView, Overview, ProfileView, RunRow, Schedules, Waiting } from './views.js';
import * as words from './words.js';

const BARS = '▁▂▃▄▅▆▇█';
const SPARK = 24;
const WAITING = 10;

function sparkline(all: number[]): string {
  const values = all.slice(-SPARK);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => BARS[high === low ? 3 : Math.round((7 * (value - low)) / (high - low))]).join('');
}

function gainOf(run: Pick<RunRow, 'kpis'>): string {
  return words
    .gainAndLosses(run)
    .map((kpi) => `${words.gain(kpi)} ${kpi.name}`)
    .join(', ');
}

function runTable(runs: (RunRow & { measurer_changed?: boolean })[]): string[][] {
  const rows = runs.map((run) => [
    run.ref,
    `${run.iterations_kept}/${run.iterations_completed}`,
    gainOf(run),
    words.outcomeOf(run),
    run.adversarial_review ?? '',
    words.dollars(run),
    [words.mergeOf(run), run.level === 'user' && 'user run', run.measurer_changed && 'measurer changed']
      .filter(Boolean)
      .join(', '),
  ]);
  return [['Run', 'Kept', 'Gain', 'Outcome', 'Review', 'Cost', 'Notes'], ...rows];
}

function ofProjects({ projects, total_runs, ...cost }: Overview): Block[] {
  const rows = projects.map((row) => [
    row.place || '.',
    String(row.runs),
    words.localTime(row.last_run_at ?? ''),
    words.standingOf(row),
    words.dollars(row),
    row.project,
  ]);
  return [
    { heading: 'Projects', table: [['Project', 'Runs', 'Last run', 'Now', 'Cost', 'Folder'], ...rows] },
    { lines: [`Cost of ${plural(total_runs, 'run')} in ${plural(rows.length, 'project')}: ${words.dollars(cost)}`] },
  ];
}

function ofSchedules({ rows, warnings }: Schedules): Block[] {
  const items = rows.map(({ id, place, when, next, last }) => ({
    text: `${id} in ${place}, ${when}`,
    details: [`Next: ${next}`, ...(last ? [`Last: ${last.outcome}. ${last.message}`] : [])],
  }));
  return [{ heading: 'Schedules', items: [...items, ...warnings.map((text) => ({ text }))] }];
}

function ofOverview(view: Overview): Block[] {
  const { profiles, recent, project, damaged, all, schedules } = view;
  const planned = schedules ? ofSchedules(schedules) : [];
  const none = damaged.length > 0 ? 'No run can be shown' : 'No runs yet';
  if (profiles.length === 0)
    return [
      {
        items: [
          {
            text: `${none} in ${all ? 'any project' : project}. Start one:`,
            commands: ['kaizen run code-refactoring'],
          },
        ],
      },
      ...planned,
    ];
  const rows = profiles.map(({ ref, runs, last_run_at, best_gain: best, trend, status, ...cost }) => [
    ref,
    String(runs),
    words.localTime(last_run_at),
    best ? `${words.record(best)} ${best.kpi}` : 'none',
    sparkline(trend?.values ?? []),
    status,
    words.dollars(cost),
  ]);
  return [
    ...(all ? ofProjects(view) : []),
    { table: [['Profile', 'Runs', 'Last run', 'Best gain', 'Trend', 'Status', 'Cost'], ...rows] },
    { heading: 'Latest runs', table: runTable(recent) },
    ...planned,
  ];
}

function ofProfile(view: ProfileView): Block[] {
  const { kpis, returns, advice } = view;
  const part = ({ delta, gain_percent }: (typeof kpis)[number]['own'], noisy: boolean) =>
    delta === 0 ? 'none' : words.about(noisy, `${words.percent(gain_percent)} (${words.signed(delta)})`);
  const rows = kpis.map(({ name, observational, noisy, points, first, last, own, drift, returns }) => [
    observational ? `${name} (only observed)` : name,
    sparkline([points[0]?.baseline ?? first, ...points.map(({ current }) => current)]),
    words.move(first, last),
    part(own, noisy),
    noisy && drift.delta !== 0 ? `${part(drift, false)}, may be noise` : part(drift, false),
    returns ?? '',
  ]);
  const lines = [
    `${plural(view.total_runs, 'run')}, ${view.status}. ${plural(view.iterations_kept, 'change')} kept. Cost: ${words.dollars(view)}.`,
    `Returns: ${returns ? `${returns} (${words.RETURNS[returns]})` : 'not known yet; it takes three ended runs and a gain'}.`,
    `Reviews: ${words.reviewsOf(view)}.`,
    ...(advice ? [advice] : []),
  ];
  return [
    { lines },
    { table: [['KPI', 'Trajectory', 'First → last', "Kaizen's own gain", 'Drift', 'Returns'], ...rows] },
    { lines: view.notes },
    { heading: 'Runs', table: runTable(view.runs) },
  ];
}

function waitingItem(waiting: Waiting): Item {
  const { state, run, title, commands, pull_request } = waiting;
  const gains = run.iterations_kept > 0 && gainOf(waiting);
  const figures = [gains, waiting.cost_usd && words.dollars(waiting), pull_request].filter(Boolean).join(', ');
  const details = [figures, run.fix ?? '', words.gravestDoubt(run)].filter(Boolean);
  return { text: `${run.ref} ${words.NEEDS[state]}: ${title}`, details, commands };
}

function waitingBlock(heading: string, waiting: Waiting[]): Block {
  const items = waiting.slice(0, WAITING).map(waitingItem);
  const more = waiting.length - items.length;
  if (more > 0) items.push({ text: `${more} more; the JSON and HTML formats list them all` });
  return { heading, items };
}

const isEmpty = (block: Block): boolean =>
  'table' in block ? block.table.length < 2 : ('items' in block ? block.items : block.lines).length === 0;

export function outline(view: HistoryView): { title: string; blocks: Block[] } {
  const own = view.view === 'overview' ? ofOverview(view) : view.view === 'profile' ? ofProfile(view) : ofRun(view);
  const effects = view.view === 'overview' ? undefined : view.effects;
  const waiting = [
    waitingBlock(
      'Waiting for you',
      view.waiting.filter(({ state }) => state !== 'ready'),
    ),
    waitingBlock(
      'Ready to merge',
      view.waiting.filter(({ state }) => state === 'ready'),
    ),
  ];
  const leads = view.view === 'overview' && view.all;
  const damaged = view.damaged.map(({ run_id, problem, shown }) => ({
    text: `${run_id}${shown ? '' : ' is left out'}: ${problem}`,
  }));
  const blocks: Block[] = [
    ...(leads ? waiting : []),
    ...own,
    ...(effects ? [{ heading: 'Before and after', lines: [effects.note] }, { table: effects.table }] : []),
    ...(leads ? [] : waiting),
    { heading: 'Damaged', items: damaged },
    { lines: view.omitted > 0 ? [`The limit left out ${view.omitted} more.`] : [] },
  ];
  const title = view.view === 'overview' ? 'Kaizen history' : view.view === 'profile' ? view.ref : view.run.run_id;
  return { title, blocks: blocks.filter((block) => !isEmpty(block)) };
}
