import { dirname, join } from 'node:path';
import type { StopReason } from '../loop/events.js';
import { formatNumber, gainInterval } from '../ratchet/index.js';
import { oneLine, plural, shellWord } from '../system/text.js';
import type { Summary } from './records.js';

const WHY: Record<StopReason, string> = {
  patience_exceeded: 'too many iterations in a row brought no gain',
  budget_exhausted: 'its iterations were used up',
  user_stopped: 'you asked it to',
  adversarial_flag: 'its profile or measurer was tampered with',
  target_reached: 'the target was reached',
  time_limit: 'its time was up',
  cost_limit: 'its cost limit was reached',
  error: 'of an error',
};

/** A header and one row for each KPI that has a value. */
export function kpiTable({ kpis, baseline, current, improvement }: Summary): string[][] {
  const rows = kpis.flatMap(({ name, direction, unit, observational, noisy, interval }) => {
    const [before, after] = [baseline[name], current[name]];
    if (before === undefined || after === undefined) return [];
    const spread = interval ? gainInterval({ direction }, before, after, interval) : noisy && 'noisy';
    const notes = [unit, spread, observational && 'only observed'].filter(Boolean).join(', ');
    return [[name, formatNumber(before, after), formatNumber(after, before), improvement[name] ?? '', notes]];
  });
  return rows.length > 0
    ? [['KPI', 'Baseline', 'Now', 'Gain', rows.some((row) => row[4]) ? 'Notes' : ''], ...rows]
    : [];
}

export function costOf({ cost_usd, cost_known, tokens, model_calls, agent }: Summary): string {
  if (model_calls === 0)
    return (
      { command: "not seen: the agent command's own", mcp: "not seen: the connected model's own" }[agent] ?? '$0.00'
    );
  const dollars = `$${cost_usd.toFixed(cost_usd < 1 ? 4 : 2)}`;
  const price = cost_known ? dollars : cost_usd > 0 ? `${dollars}, and calls whose price is unknown` : 'price unknown';
  return `${price} (${plural(model_calls, 'model call')}, ${tokens.input} tokens in, ${tokens.output} out)`;
}

export function outcomeOf(summary: Summary): string {
  const { convergence_reason: reason, iterations_kept: kept, iterations_completed: completed } = summary;
  const tally = `${kept} kept of ${plural(completed, 'iteration')}`;
  if (summary.waiting_for) return `Paused, with ${tally}. It waits for a person: ${summary.waiting_for.title}`;
  if (summary.status === 'paused') return `Paused, with ${tally}.`;
  return reason ? `Stopped because ${WHY[reason]} (${reason}), with ${tally}.` : `So far, ${tally}.`;
}

/** The commands that answer a person's task. Each names it, so that one typed too late cannot answer the next. */
export function answersTo({ kind, task_id }: { kind: string; task_id: string }): [string, string][] {
  return waysToAnswer(kind).map(([verb, rest = '']) => [
    verb,
    verb === 'resume' ? '' : ` --task ${shellWord(task_id)}${rest}`,
  ]);
}

function waysToAnswer(kind: string): [string, string?][] {
  if (kind === 'set_up') return [['set-up', ' --process TEXT --document PATH --minimize KPI:UNIT'], ['resume']];
  if (kind === 'propose') return [['propose', ' --file EDITED_COPY --title TEXT'], ['resume']];
  if (kind !== 'report_values') return [['approve'], ['reject']];
  return [
    ['report', ' KPI=VALUE...'],
    ['report', ' --file CSV'],
  ];
}

/** What the user does next, as commands. `from` is the project that their shell is in. */
export function nextCommands(summary: Summary, from?: string): string[] {
  const { run_id, status, waiting_for, branch, merged_at, base_commit } = summary;
  const elsewhere = from !== undefined && from !== summary.project ? ` -C ${shellWord(summary.project)}` : '';
  const command = (verb: string, rest = '') => `kaizen ${verb} ${run_id}${rest}${elsewhere}`;
  if (waiting_for) return answersTo(waiting_for).map(([verb, rest]) => command(verb, rest));
  if (status === 'running' || status === 'paused') return [command('resume')];
  if (!branch || merged_at || summary.discarded_at) return [];
  const look = `git${elsewhere} log -p ${base_commit?.slice(0, 7)}..${branch}`;
  if (summary.adversarial_review !== 'flagged') return [look, command('merge')];
  // Summaries of earlier releases mark no change as flagged.
  const sound = summary.kept.filter(({ flagged }) => !flagged).map(({ iteration }) => iteration);
  const isPartly = sound.length > 0 && sound.length < summary.kept.length;
  return [look, command('merge', isPartly ? ` --pick ${sound.join(',')}` : ' --force')];
}

export const WORKLOAD_OFFER =
  'A model wrote the workload of this run. To keep it as your benchmark, copy it and commit it:';

/** Copies a written workload into the project, and overwrites nothing. */
export function copyWorkload({ workload, trail, project }: Summary): string | undefined {
  if (!workload) return undefined;
  const [from, to] = [join(trail, workload.file), join(project, workload.path)];
  return `mkdir -p ${shellWord(dirname(to))} && cp -n ${shellWord(from)} ${shellWord(to)}`;
}

type Kept = Summary['kept'][number];

export const callsAgreed = ({ behaviour }: Pick<Kept, 'behaviour'>): string | undefined =>
  behaviour && `${plural(behaviour.calls, 'call')} agreed`;

/** The kept changes that are in doubt, in the order in which a person should read them. */
export const toRead = ({ kept }: Summary): string[] =>
  kept
    .filter(({ doubts }) => doubts?.length)
    .sort((a, b) => (b.review_priority ?? 0) - (a.review_priority ?? 0))
    .map(({ iteration, doubts = [] }) => `Iteration ${iteration}: ${doubts.join(' ')}`);

export const findingLine = ({ severity, text, iterations }: Summary['findings'][number]): string =>
  `${severity}${iterations?.length ? `, of iteration ${iterations.join(', ')}` : ''}: ${text}`;

function keptLine(kept: Kept): string {
  const { iteration, title, commit, commit_skipped, flagged } = kept;
  const where = commit?.slice(0, 7) ?? `in your files, not committed: ${commit_skipped}`;
  return `${iteration}. ${title} (${[where, callsAgreed(kept), flagged && 'flagged'].filter(Boolean).join('; ')})`;
}

/** The report below the KPI table: label and text, line by line. */
export function reportFacts(summary: Summary, from?: string): [string, string][] {
  const { kept, findings, adversarial_review: verdict, branch, merged_at } = summary;
  const labelled = (label: string, lines: (string | false | null | undefined)[]) =>
    lines
      .filter((line) => typeof line === 'string')
      .map((line, index): [string, string] => [index === 0 ? label : '', line]);
  const older = kept.length > 20 && `… ${kept.length - 20} earlier ones`;
  const doubtful = toRead(summary);
  const unreviewed = verdict === 'skipped' ? 'skipped: no model reviewed this run' : verdict;
  return [
    ...labelled('Kept', [older, ...kept.slice(-20).map(keptLine)]),
    ...labelled('Read', [
      ...doubtful.slice(0, 5).map((text) => oneLine(text, 400)),
      doubtful.length > 5 && `… ${doubtful.length - 5} more, in report.md`,
    ]),
    ...labelled('Review', [unreviewed, ...findings.slice(0, 10).map(findingLine)]),
    ...labelled('Cost', [costOf(summary)]),
    ...labelled('Branch', [
      branch && `${branch}${merged_at ? ' (merged)' : summary.discarded_at ? ' (discarded)' : ''}`,
    ]),
    ...labelled('Trail', [summary.trail]),
    ...labelled('Bench', summary.workload ? [WORKLOAD_OFFER, copyWorkload(summary)] : []),
    ...labelled('Next', nextCommands(summary, from)),
  ];
}
