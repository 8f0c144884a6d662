// What the terminal and Markdown show of a view, before either is written out.
import { formatNumber } from '../../ratchet/format.js';
import { oneLine, plural } from '../../system/text.js';
import type { HistoryView, IterationRow, Overview, ProfileView, RunRow, RunView } from './views.js';
import * as words from './words.js';

export interface Item {
  text: string;
  details?: string[];
  commands?: string[];
}

export type Block = { heading?: string } & ({ table: string[][] } | { items: Item[] } | { lines: string[] });

const BARS = '▁▂▃▄▅▆▇█';
const SPARK = 24;
const WAITING = 10;

function sparkline(all: number[]): string {
  const values = all.slice(-SPARK);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => BARS[high === low ? 3 : Math.round((7 * (value - low)) / (high - low))]).join('');
}

function gainOf(run: RunRow): string {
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
    words.dollars(run.cost_usd),
    [words.mergeOf(run), run.level === 'user' && 'user run', run.measurer_changed && 'measurer changed']
      .filter(Boolean)
      .join(', '),
  ]);
  return [['Run', 'Kept', 'Gain', 'Outcome', 'Review', 'Cost', 'Notes'], ...rows];
}

function ofOverview({ profiles, recent, project, damaged }: Overview): Block[] {
  const none = damaged.length > 0 ? 'No run can be shown' : 'No runs yet';
  if (profiles.length === 0)
    return [{ items: [{ text: `${none} in ${project}. Start one:`, commands: ['kaizen run code-refactoring'] }] }];
  const rows = profiles.map(({ profile, runs, last_run_at, best_gain: best, trend, status, cost_usd }) => [
    profile,
    String(runs),
    words.localTime(last_run_at),
    best ? `${words.record(best)} ${best.kpi}` : 'none',
    sparkline(trend?.values ?? []),
    status,
    words.dollars(cost_usd),
  ]);
  return [
    { table: [['Profile', 'Runs', 'Last run', 'Best gain', 'Trend', 'Status', 'Cost'], ...rows] },
    { heading: 'Latest runs', table: runTable(recent) },
  ];
}

function ofProfile(view: ProfileView): Block[] {
  const { kpis, returns, advice } = view;
  const part = ({ delta, gain_percent }: (typeof kpis)[number]['own']) =>
    delta === 0 ? 'none' : `${words.percent(gain_percent)} (${words.signed(delta)})`;
  const rows = kpis.map(({ name, observational, points, first, last, own, drift, returns }) => [
    observational ? `${name} (only observed)` : name,
    sparkline([points[0]?.baseline ?? first, ...points.map(({ current }) => current)]),
    words.move(first, last),
    part(own),
    part(drift),
    returns ?? '',
  ]);
  const lines = [
    `${plural(view.total_runs, 'run')}, ${view.status}. ${plural(view.iterations_kept, 'change')} kept. Cost: ${words.dollars(view.cost_usd)}.`,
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

function iterationItem({ iteration, decision, reason, reasoning, method, title, kpi_deltas }: IterationRow): Item {
  const isStill = Object.values(kpi_deltas).every(({ delta }) => delta === 0);
  const deltas = Object.entries(kpi_deltas)
    .filter(([, { delta }], index) => delta !== 0 || (index === 0 && isStill))
    .map(([name, { before, after, delta, direction, interval }]) => {
      const verdict = direction === 'unchanged' && delta ? 'does not count' : direction;
      const notes = [delta !== null && words.signed(delta), verdict, interval && words.spread(interval)];
      return `${name} ${words.move(before, after)} (${notes.filter(Boolean).join(', ')})`;
    });
  const what = `${iteration} ${words.DECISIONS[decision]}${reason ? ` (${reason})` : ''}`;
  // The reasoning of a plain keep says no more than its deltas.
  const why = reason === 'improved' && method === 'exact' ? '' : oneLine(reasoning, 600);
  return { text: title ? `${what}: ${title}` : what, details: [why, ...deltas].filter(Boolean) };
}

function keptItem({ iteration, title, commit, proposal = '' }: IterationRow): Item {
  const lines = proposal
    .replace(
      /^## Files\n\n((?:- .*\n?)+)/m,
      (_, list: string) => `Files: ${list.trim().slice(2).split('\n- ').join(', ')}\n`,
    )
    .split('\n')
    .filter((line) => line.trim());
  return {
    text: `${iteration} ${title ?? 'no proposal was recorded'}${commit ? ` (${commit.slice(0, 7)})` : ''}`,
    details: lines.slice(1, 13).map((line) => oneLine(line.replace(/^#+ (.*)/, '$1:').replace(/^- /, ''), 600)),
  };
}

function ofRun(view: RunView): Block[] {
  const { run, iterations, findings, review = '' } = view;
  const rows = run.kpis.map(({ name, baseline, current, gain_percent, unit, interval, observational }) => [
    name,
    baseline === null ? '' : formatNumber(baseline, current ?? undefined),
    current === null ? '' : formatNumber(current, baseline ?? undefined),
    words.percent(gain_percent),
    [unit, interval && words.spread(interval), observational && 'only observed'].filter(Boolean).join(', '),
  ]);
  const lines = [
    `Started ${words.localTime(run.started_at)}; ${words.outcomeOf(run)}, with ${run.iterations_kept} kept of ${plural(run.iterations_completed, 'iteration')}.`,
    run.error && `Error: ${run.error}`,
    `Cost: ${words.costOf(view)}`,
    run.branch && `Branch: ${run.branch}${run.merge ? ` (${words.mergeOf(run)})` : ''}`,
    view.builds_on && `Builds on: ${view.builds_on}`,
    `Trail: ${run.trail}`,
  ];
  const reviewed = [
    ...findings.map(({ severity, text }) => `${severity}: ${text}`),
    ...review.split('\n').slice(0, 40),
  ];
  const verdict = run.adversarial_review ?? 'none yet';
  return [
    { lines: lines.flatMap((line) => line || []) },
    { table: [['KPI', 'Baseline', 'Now', 'Gain', 'Notes'], ...rows] },
    { heading: 'Iterations', items: iterations.map(iterationItem) },
    { heading: 'Kept proposals', items: iterations.filter(({ decision }) => decision === 'keep').map(keptItem) },
    { heading: 'Review', lines: [`Verdict: ${verdict}`, ...reviewed.filter((line) => line.trim())] },
    { heading: 'Warnings', items: view.warnings.map((text) => ({ text })) },
  ];
}

const isEmpty = (block: Block): boolean =>
  'table' in block ? block.table.length < 2 : ('items' in block ? block.items : block.lines).length === 0;

export function outline(view: HistoryView): { title: string; blocks: Block[] } {
  const own = view.view === 'overview' ? ofOverview(view) : view.view === 'profile' ? ofProfile(view) : ofRun(view);
  const effects = view.view === 'overview' ? undefined : view.effects;
  const waiting = view.waiting.slice(0, WAITING).map(
    ({ needs, run, title, commands }): Item => ({
      text: `${run.ref} ${words.NEEDS[needs]}: ${title}`,
      commands,
    }),
  );
  const more = view.waiting.length - waiting.length;
  if (more > 0) waiting.push({ text: `${more} more; the JSON and HTML formats list them all` });
  const damaged = view.damaged.map(({ run_id, problem, shown }) => ({
    text: `${run_id}${shown ? '' : ' is left out'}: ${problem}`,
  }));
  const blocks: Block[] = [
    ...own,
    ...(effects ? [{ heading: 'Before and after', lines: [effects.note] }, { table: effects.table }] : []),
    { heading: 'Waiting for you', items: waiting },
    { heading: 'Damaged', items: damaged },
    { lines: view.omitted > 0 ? [`The limit left out ${view.omitted} more.`] : [] },
  ];
  const title = view.view === 'overview' ? 'Kaizen history' : view.view === 'profile' ? view.profile : view.run.run_id;
  return { title, blocks: blocks.filter((block) => !isEmpty(block)) };
}
