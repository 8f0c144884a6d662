import { KaizenError } from '../../errors.js';
import { FORMAT_VERSION } from '../../system/package.js';
import { oneLine, plural, shellWord } from '../../system/text.js';
import { parseRunId } from '../runs.js';
import { flamesOf } from './flames.js';
import { bestGain, settleGains, totalCost } from './gains.js';
import { readIterations } from './iterations.js';
import { addAnswers, hadNoProposer, readJournal } from './journals.js';
import { fields, list, number, page, record, text, texts } from './loose.js';
import { buildsOn, hasEnded, settleMerges } from './merges.js';
import { type Coverage, type Runs, readRuns } from './read.js';
import { trajectories } from './trajectory.js';
import type { Damage, Overview, ProfileView, ProjectRow, RunRow, RunView, Verdict, Waiting } from './views.js';
import { pullRequestOf, waitingIn } from './waiting.js';
import { refOf } from './words.js';

const RECENT = 8;
const TREND = 16;

export interface History extends Runs {
  /** Each profile's runs, oldest first, by the profile's `ref`. */
  profiles: Map<string, RunRow[]>;
}

export async function readHistory(coverage: Coverage): Promise<History> {
  const read = await readRuns(coverage);
  const profiles = new Map<string, RunRow[]>();
  for (const run of read.runs) {
    const ref = refOf(run.place, run.profile);
    if (!profiles.has(ref)) profiles.set(ref, []);
    profiles.get(ref)?.push(run);
  }
  for (const runs of profiles.values()) settleGains(runs);
  await settleMerges(read.runs);
  return { ...read, profiles };
}

function frame({ project, all, runs: every }: History, runs: RunRow[], damaged: Damage[]) {
  return {
    format_version: FORMAT_VERSION,
    project,
    all,
    waiting: waitingIn(runs, every, project),
    damaged,
    omitted: 0,
  };
}

/** A run that nobody proposed to has not shown that there is nothing to find. */
const foundNoMore = (run: RunRow): boolean =>
  hasEnded(run) && run.convergence_reason === 'patience_exceeded' && !hadNoProposer(run);

function totalsOf(ref: string, runs: RunRow[]) {
  const last = runs.at(-1);
  const isConverged = last && (foundNoMore(last) || (hasEnded(last) && last.convergence_reason === 'target_reached'));
  return {
    profile: last?.profile ?? ref,
    ref,
    place: last?.place ?? '',
    last_run_at: last?.started_at ?? '',
    status: isConverged ? ('converged' as const) : ('active' as const),
    best_gain: bestGain(runs),
    iterations_kept: runs.reduce((sum, run) => sum + run.iterations_kept, 0),
    ...totalCost(runs),
  };
}

function projectsOf({ places, runs: all }: History, waiting: Waiting[]): ProjectRow[] {
  const rows = [...places].map(([project, place]) => {
    const runs = all.filter((run) => run.project === project);
    const states = waiting.filter(({ run }) => run.project === project).map(({ state }) => state);
    const ready = states.filter((state) => state === 'ready').length;
    const running = runs.filter(({ status }) => status === 'running').length;
    const counts = { runs: runs.length, running, in_need: states.length - ready, ready };
    return { project, place, ...counts, last_run_at: runs.at(-1)?.started_at ?? null, ...totalCost(runs) };
  });
  return rows.sort((a, b) => (b.last_run_at ?? '').localeCompare(a.last_run_at ?? ''));
}

export function overview(history: History): Overview {
  const profiles = [...history.profiles].map(([ref, runs]) => {
    const row = totalsOf(ref, runs);
    const kpi = row.best_gain?.kpi ?? runs.at(-1)?.kpis[0]?.name;
    const results = runs.slice(-TREND).flatMap((run) => run.kpis.filter(({ name }) => name === kpi));
    const values = [results[0]?.baseline, ...results.map(({ current }) => current)].flatMap((value) => value ?? []);
    return { ...row, runs: runs.length, trend: kpi && values.length > 0 ? { kpi, values } : null };
  });
  const framed = frame(history, history.runs, history.damaged);
  return {
    view: 'overview',
    ...framed,
    ...totalCost(history.runs),
    total_runs: history.runs.length,
    projects: projectsOf(history, framed.waiting),
    profiles: profiles.sort((a, b) => b.last_run_at.localeCompare(a.last_run_at)),
    recent: history.runs.slice(-RECENT).reverse(),
  };
}

function notFound({ project, runs }: History, problem: string, fix: string): KaizenError {
  if (runs.length > 0) return new KaizenError('usage', problem, fix);
  return new KaizenError('usage', `there are no runs in ${project}`, 'Start one with `kaizen run code-refactoring`.');
}

/** A profile's name alone is enough where only one project has runs of it. */
function profileRef({ profiles }: History, name: string): string {
  const [only, ...others] = profiles.has(name) ? [] : [...profiles.keys()].filter((ref) => ref.endsWith(`:${name}`));
  if (others.length === 0) return only ?? name;
  const fix = `Name one of: ${[only, ...others].slice(0, 20).join(', ')}.`;
  throw new KaizenError('usage', `several projects have runs of "${oneLine(name, 100)}"`, fix);
}

export function profileView(history: History, name: string): ProfileView {
  const profile = profileRef(history, name);
  const runs = history.profiles.get(profile) ?? [];
  const damaged = history.damaged.filter(({ run_id }) => parseRunId(run_id)?.profile === (runs[0]?.profile ?? profile));
  if (runs.length + damaged.length === 0) {
    const known = `There are runs of: ${[...history.profiles.keys()].slice(0, 20).join(', ')}.`;
    const isRun = parseRunId(profile) || /^(\d+|latest)$/.test(profile);
    const fix = isRun ? `For one run: kaizen history${history.all ? ' --all' : ''} --run ${shellWord(profile)}` : known;
    throw notFound(history, `the profile "${oneLine(profile, 100)}" has no runs`, fix);
  }
  const kpis = trajectories(runs);
  const changed = new Set(
    kpis.flatMap(({ points }) => points.flatMap((point) => (point.measurer_changed ? point.ref : []))),
  );
  const leftOut = Math.max(0, ...kpis.map(({ left_out }) => left_out));
  const count = (verdict: Verdict) => runs.filter((run) => run.adversarial_review === verdict).length;
  const isSpent = runs.filter(hasEnded).slice(-2).filter(foundNoMore).length === 2;
  const notes = [
    changed.size > 0 &&
      "The measurer changed at the marked runs. The step there is neither gain nor drift, and amounts are in the latest one's scale.",
    leftOut > 0 &&
      `Kaizen's own gain leaves out ${plural(leftOut, 'run')} whose changes the latest run did not start from.`,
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
    runs: runs.map((run) => ({ ...run, measurer_changed: changed.has(run.ref) })),
  };
}

/** By its id, the end of its id, or `latest`. */
export function pickRun(history: History, name: string, profile?: string): RunRow {
  const runs = history.runs.filter(
    (run) => profile === undefined || [run.profile, refOf(run.place, run.profile)].includes(profile),
  );
  const fitting = runs.filter(({ run_id }) => name === 'latest' || run_id === name || run_id.endsWith(`-${name}`));
  const own = history.all ? [] : fitting.filter(({ project }) => project === history.project);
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

/** `pages` adds each iteration's analysis, proposal and diff, the review and the flame graphs. */
export function runView(history: History, run: RunRow, pages = false): RunView {
  const { run_id, trail } = run;
  const summary = record(trail, 'summary.json') ?? {};
  const [iterations, journal] = [readIterations(trail, pages), readJournal(run)];
  addAnswers(iterations, journal.events);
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
      [...history.damaged.filter((damage) => damage.trail === trail), ...unread, ...journal.damaged],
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
    pull_request: pullRequestOf(run),
    flames: pages ? flamesOf(trail) : undefined,
    warnings: texts(summary.warnings),
  };
}
