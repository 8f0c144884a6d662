import { explain, KaizenError } from '../../errors.js';
import { FORMAT_VERSION } from '../../system/package.js';
import { clip, oneLine, plural, shellWord } from '../../system/text.js';
import { Journal } from '../journal.js';
import { parseRunId } from '../runs.js';
import { flamesOf } from './flames.js';
import { bestGain, settleGains } from './gains.js';
import { readIterations } from './iterations.js';
import { fields, list, number, page, record, text, texts } from './loose.js';
import { buildsOn, hasEnded, settleMerges } from './merges.js';
import { type Runs, readRuns } from './read.js';
import { lineOf, trajectories } from './trajectory.js';
import type { Damage, HistoryView, IterationRow, Overview, ProfileView, RunRow, RunView, Verdict } from './views.js';
import { waitingIn } from './waiting.js';

const RECENT = 8;
const TREND = 16;
const CONVERGED = ['patience_exceeded', 'target_reached'];

export interface History extends Runs {
  /** Each profile's runs, oldest first. */
  profiles: Map<string, RunRow[]>;
}

export async function readHistory(project: string): Promise<History> {
  const read = await readRuns(project);
  const profiles = new Map<string, RunRow[]>();
  for (const run of read.runs) {
    if (!profiles.has(run.profile)) profiles.set(run.profile, []);
    profiles.get(run.profile)?.push(run);
  }
  for (const runs of profiles.values()) settleGains(runs);
  await settleMerges(read.runs);
  return { ...read, profiles };
}

function frame({ project, runs: all }: History, runs: RunRow[], damaged: Damage[]) {
  return { format_version: FORMAT_VERSION, project, waiting: waitingIn(runs, all, project), damaged, omitted: 0 };
}

function totalsOf(profile: string, runs: RunRow[]) {
  const last = runs.at(-1);
  const costs = runs.flatMap(({ cost_usd }) => cost_usd ?? []);
  const isConverged = last && hasEnded(last) && CONVERGED.includes(last.convergence_reason ?? '');
  return {
    profile,
    last_run_at: last?.started_at ?? '',
    status: isConverged ? ('converged' as const) : ('active' as const),
    best_gain: bestGain(runs),
    iterations_kept: runs.reduce((sum, run) => sum + run.iterations_kept, 0),
    cost_usd: costs.length > 0 ? Number(costs.reduce((sum, cost) => sum + cost).toFixed(6)) : null,
  };
}

export function overview(history: History): Overview {
  const profiles = [...history.profiles].map(([profile, runs]) => {
    const row = totalsOf(profile, runs);
    const kpi = row.best_gain?.kpi ?? runs.at(-1)?.kpis[0]?.name;
    const results = runs.slice(-TREND).flatMap((run) => run.kpis.filter(({ name }) => name === kpi));
    const values = [results[0]?.baseline, ...results.map(({ current }) => current)].flatMap((value) => value ?? []);
    return { ...row, runs: runs.length, trend: kpi && values.length > 0 ? { kpi, values } : null };
  });
  return {
    view: 'overview',
    ...frame(history, history.runs, history.damaged),
    total_runs: history.runs.length,
    profiles: profiles.sort((a, b) => b.last_run_at.localeCompare(a.last_run_at)),
    recent: history.runs.slice(-RECENT).reverse(),
  };
}

function notFound({ project, runs }: History, problem: string, fix: string): KaizenError {
  if (runs.length > 0) return new KaizenError('usage', problem, fix);
  return new KaizenError('usage', `there are no runs in ${project}`, 'Start one with `kaizen run code-refactoring`.');
}

export function profileView(history: History, profile: string): ProfileView {
  const damaged = history.damaged.filter(({ run_id }) => parseRunId(run_id)?.profile === profile);
  const runs = history.profiles.get(profile) ?? [];
  if (runs.length + damaged.length === 0) {
    const known = `There are runs of: ${[...history.profiles.keys()].slice(0, 20).join(', ')}.`;
    const isRun = parseRunId(profile) || /^(\d+|latest)$/.test(profile);
    const fix = isRun ? `For one run: kaizen history --run ${shellWord(profile)}` : known;
    throw notFound(history, `the profile "${oneLine(profile, 100)}" has no runs`, fix);
  }
  const line = lineOf(runs);
  const kpis = trajectories(line);
  const changed = new Set(
    line.filter((link, index) => link.measurer > (line[index - 1]?.measurer ?? 0)).map(({ run }) => run),
  );
  const leftOut = line.flatMap(({ without }) => without);
  const count = (verdict: Verdict) => runs.filter((run) => run.adversarial_review === verdict).length;
  const isSpent =
    runs
      .filter(hasEnded)
      .slice(-2)
      .filter((run) => run.convergence_reason === 'patience_exceeded').length === 2;
  const notes = [
    changed.size > 0 &&
      "The measurer changed at the marked runs. The step there is neither gain nor drift, and amounts are in the latest one's scale.",
    leftOut.length > 0 &&
      `Kaizen's own gain leaves out ${plural(leftOut.length, 'run')} whose changes the next run did not start from.`,
    count('flagged') > 0 && `The review flagged ${plural(count('flagged'), 'run')}; a flagged gain may not be real.`,
  ];
  return {
    view: 'profile',
    ...frame(history, runs, damaged),
    ...totalsOf(profile, runs),
    total_runs: runs.length,
    kpis,
    returns: kpis.find(({ observational, returns }) => !observational && returns)?.returns ?? null,
    reviews: { passed: count('passed'), flagged: count('flagged'), skipped: count('skipped') },
    notes: texts(notes),
    advice: isSpent
      ? 'The last two runs ran out of patience. Try a new focus: another scope, other KPIs or another profile.'
      : null,
    runs: runs.map((run) => ({ ...run, measurer_changed: changed.has(run) })),
  };
}

/** By its id, the end of its id, or `latest`. */
export function pickRun(history: History, name: string, profile?: string): RunRow {
  const runs = history.runs.filter((run) => profile === undefined || run.profile === profile);
  const fitting = runs.filter(({ run_id }) => name === 'latest' || run_id.endsWith(`-${name}`));
  const own = fitting.filter(({ project }) => project === history.project);
  const meant = own.length > 0 ? own : fitting;
  const exact = name === 'latest' ? meant.at(-1) : runs.find(({ ref }) => ref === name);
  const [match, ...others] = exact ? [exact] : meant;
  if (match && others.length === 0) return match;
  const damage = history.damaged.find(({ run_id }) => run_id === name || run_id.endsWith(`-${name}`));
  if (damage && !damage.shown)
    throw new KaizenError(
      'trail',
      `the run ${name} cannot be shown: ${damage.problem}`,
      `Its folder is ${damage.trail}.`,
    );
  const known = (match ? [match, ...others] : history.runs).slice(-5).map(({ ref }) => ref);
  const problem = match
    ? `"${name}" fits several runs`
    : `there is no run "${oneLine(name, 100)}"${profile ? ` of ${profile}` : ''}`;
  throw notFound(history, problem, `Name one of: ${known.reverse().join(', ')}.`);
}

/** The overview reads only summaries, so this shows in the run's own view. */
function journalDamage({ run_id, trail }: RunRow): Damage[] {
  try {
    Array.from(new Journal(trail).unread(), () => undefined);
    return [];
  } catch (error) {
    const { message, fix = '' } = explain(error);
    return [{ run_id, trail, problem: `${message.replace(`${trail}/`, '')}. ${fix}`, shown: true }];
  }
}

/** `pages` adds each iteration's analysis, proposal and diff, the review and the flame graphs. */
export function runView(history: History, run: RunRow, pages = false): RunView {
  const { run_id, trail } = run;
  const summary = record(trail, 'summary.json') ?? {};
  const iterations = readIterations(trail, pages);
  const unread = iterations
    .filter(({ decision }) => decision === 'unknown')
    .map(({ iteration }) => ({
      run_id,
      trail,
      problem: `the decision of iteration ${iteration} is damaged`,
      shown: true,
    }));
  const [calls, tokens] = [number(summary.model_calls), fields(summary.tokens)];
  return {
    view: 'run',
    ...frame(
      history,
      [run],
      [...history.damaged.filter((damage) => damage.trail === trail), ...unread, ...journalDamage(run)],
    ),
    run,
    iterations,
    findings: list(summary.findings).map((finding) => ({
      severity: text(fields(finding).severity) ?? 'low',
      text: text(fields(finding).text) ?? text(finding) ?? '',
    })),
    review: pages || !summary.findings ? page(trail, 'adversarial-review.md', 20_000) : undefined,
    usage:
      calls === null
        ? null
        : {
            model_calls: calls,
            input_tokens: number(tokens.input) ?? 0,
            output_tokens: number(tokens.output) ?? 0,
            active_seconds: number(summary.active_seconds) ?? 0,
          },
    builds_on: buildsOn(run),
    flames: pages ? flamesOf(trail) : undefined,
    warnings: texts(summary.warnings),
  };
}

const MAX_TEXT = 400;

const brief = (row: IterationRow): IterationRow => ({
  ...row,
  reasoning: clip(row.reasoning, MAX_TEXT),
  files: row.files.slice(0, 10),
  proposal: row.proposal && clip(row.proposal, MAX_TEXT),
});

/** Cuts each list to its `limit` latest entries and shortens long texts. Totals and trends still cover every run. */
export function bounded(whole: HistoryView, limit: number): HistoryView {
  let omitted = 0;
  const cut = <T>(entries: T[], end: 'first' | 'last'): T[] => {
    omitted += Math.max(0, entries.length - limit);
    return end === 'first' ? entries.slice(0, limit) : entries.slice(-limit);
  };
  const view = { ...whole, waiting: cut(whole.waiting, 'first'), damaged: cut(whole.damaged, 'last') };
  if (view.view === 'overview') {
    view.profiles = cut(view.profiles, 'first');
    view.recent = view.recent.slice(0, limit);
  } else if (view.view === 'profile') {
    view.runs = cut(view.runs, 'last');
    view.kpis = view.kpis.map((kpi) => ({ ...kpi, points: kpi.points.slice(-limit) }));
  } else {
    view.iterations = cut(view.iterations, 'last').map(brief);
    view.findings = cut(view.findings, 'first').map((finding) => ({ ...finding, text: clip(finding.text, MAX_TEXT) }));
    view.warnings = cut(view.warnings, 'first');
    view.review &&= clip(view.review, 5 * MAX_TEXT);
  }
  return { ...view, omitted };
}
