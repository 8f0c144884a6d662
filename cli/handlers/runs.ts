import { KaizenError } from '../../engine/errors.js';
import type { Receipt, Run, Summary, TaskKind } from '../../engine/index.js';
import {
  answerTask,
  fateOf,
  journaledRuns,
  nextCommands,
  openTasks,
  readSummary,
  steer as steerRun,
  summaryOf,
} from '../../engine/index.js';
import { listProfiles } from '../../engine/profile/index.js';
import { columns, oneLine } from '../../engine/system/text.js';
import { parseRunOptions } from '../../wiring/options.js';
import {
  describeDiscard,
  discardRun,
  findRunIn,
  handOver,
  pauseRun,
  startRun,
  stopRun,
  withAgent,
  withAgentAfterAnswer,
} from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { runInForeground } from '../foreground.js';
import { EXIT, paint, print, say, warn } from '../output.js';
import { showProgress } from '../progress.js';
import { report } from '../report.js';

async function offerProfiles({ cwd, interactive }: Call): Promise<string | undefined> {
  const profiles = listProfiles(placesFor(cwd)).filter(({ valid, shadowed }) => valid && !shadowed);
  if (interactive) {
    const { isCancel, select } = await import('@clack/prompts');
    const options = profiles.map(({ name, description }) => ({ value: name, hint: oneLine(description, 80) }));
    const initialValue = (profiles.find(({ origin }) => origin !== 'bundled') ?? { name: 'code-refactoring' }).name;
    const choice = await select({ message: 'Which profile?', options, initialValue, output: process.stderr });
    return isCancel(choice) ? undefined : choice;
  }
  const list = columns(profiles.map(({ name, description }) => [name, oneLine(description, 90)]));
  const fix =
    'Run `kaizen run PROFILE`, or describe a loop of your own: kaizen run --measure CMD --minimize KPI --scope GLOB';
  throw new KaizenError('usage', ['no profile was named. These can be run here:', ...list].join('\n'), fix);
}

export async function run(call: Call): Promise<void> {
  const options = parseRunOptions({ ...call.flags, profile: call.args[0] });
  if (!(options.profile ?? options.measure ?? options.minimize ?? options.maximize)) {
    options.profile = await offerProfiles(call);
    if (!options.profile) return;
  }
  if (call.flags.dryRun) return (await import('./dry-run.js')).dryRun(call, options);
  const opened = await startRun(call.cwd, options);
  const { settings, agent, profile, warnings } = opened.run.state;
  const where = settings.origin ? 'in a worktree of its own' : 'in place';
  say(`${paint('bold', `Run ${settings.run_id}`, process.stderr)}: agent ${agent.name}, ${profile.autonomy}, ${where}`);
  for (const warning of warnings) warn(warning);
  await runInForeground(call, opened);
}

const runOf = ({ cwd, args }: Call<unknown>): Run => findRunIn(cwd, args[0]);

/** When no run was named: an earlier run that fits, since the user may have meant that one. */
function otherRun({ args }: Call<unknown>, run: Run, fits: (summary: Summary) => unknown): string | undefined {
  if (args[0]) return undefined;
  return journaledRuns(run.project)
    .map(readSummary)
    .find((summary) => summary?.project === run.project && summary.run_id !== run.id && fits(summary))?.run_id;
}

const isOpen = ({ status }: Summary): boolean => status === 'running' || status === 'paused';

export async function status(call: Call): Promise<void> {
  report(call, runOf(call), { withWarnings: true });
}

export async function resume(call: Call): Promise<void> {
  const run = runOf(call);
  const hadEnded = run.step === 'ended';
  const wasConnected = run.state.agent.name === 'mcp';
  const opened = await withAgent(run, parseRunOptions(call.flags));
  if (wasConnected && opened.agent)
    say(`A connected model began ${run.id}. From here on, its agent is ${run.state.agent.name}.`);
  await runInForeground(call, opened);
  if (run.state.tasks.length > 0) process.exitCode ||= EXIT.paused;
  if (!hadEnded) return;
  const open = otherRun(call, run, isOpen);
  const next = open ? `${open} has not: kaizen resume ${open}` : 'Start another with `kaizen run`.';
  say(`Nothing was resumed: ${run.id} has ended. ${next}`);
}

export async function steer(call: Call<{ run?: string }>): Promise<void> {
  const run = findRunIn(call.cwd, call.flags.run);
  const wish = call.args.join(' ');
  steerRun(run, wish);
  const unread = run.state.agent.name === 'builtin' ? ' Its agent is builtin, whose rules read no wishes.' : '';
  print(call, { run_id: run.id, wish }, () => `The next brief of ${run.id} will have your wish.${unread}`);
}

export async function pause(call: Call): Promise<void> {
  const latest = runOf(call);
  const open = latest.step === 'ended' && otherRun(call, latest, isOpen);
  const run = open ? findRunIn(call.cwd, open) : latest;
  const first = run.state.settings.origin
    ? ''
    : ' It works in place, so it first decides on any change that is on trial.';
  if (run.owner) say(`Asking process ${run.owner} to pause ${run.id}.${first}`);
  await pauseRun(run, Number.POSITIVE_INFINITY);
  report(call, run, { withBrief: false });
}

export async function discard(call: Call<{ force?: boolean }>): Promise<void> {
  const discarded = await discardRun(runOf(call), call.flags.force ?? false);
  print(call, discarded, () => describeDiscard(discarded));
}

export async function stop(call: Call): Promise<void> {
  const run = runOf(call);
  if (run.owner)
    say(`Asking process ${run.owner} to stop ${run.id}. Ask again to skip its last comparison and review.`);
  const hadEnded = run.step === 'ended';
  const hide = showProgress(run);
  await stopRun(run, Number.POSITIVE_INFINITY).finally(hide);
  report(call, run, { withWarnings: hadEnded });
  const open = hadEnded && otherRun(call, run, isOpen);
  if (open) say(`That run had ended before. ${open} has not: kaizen stop ${open}`);
}

/**
 * Throws if the task named by `--task` is no longer open, so that the answer cannot go to a task the user has not seen.
 */
export function checkNamedTask(run: Run, id: string | undefined): void {
  if (id === undefined || run.state.tasks.some((task) => task.id === id)) return;
  const { waiting_for } = summaryOf(run);
  const now = waiting_for
    ? `It now waits for another answer: ${waiting_for.title}. Read that first`
    : 'See where it is';
  const fix = `Nothing was changed. ${now}: kaizen status ${run.id}`;
  throw new KaizenError('usage', `in the run ${run.id}, ${fateOf(run.folder, id)}`, fix);
}

/** Answers the task that a run waits for, and continues the run. */
export async function answerAndResume(
  call: Call<{ task?: string }>,
  run: Run,
  kinds: TaskKind[],
  answer: unknown,
): Promise<void> {
  const named = call.flags.task;
  checkNamedTask(run, named);
  const task = openTasks(run).find(({ id, kind }) => kinds.includes(kind) && id === (named ?? id));
  if (!task) {
    const summary = summaryOf(run);
    const state = summary.waiting_for
      ? `waits for something else: ${summary.waiting_for.title}`
      : run.step === 'ended'
        ? 'has ended'
        : 'is not waiting for an answer';
    const other = otherRun(call, run, ({ waiting_for }) => kinds.some((kind) => kind === waiting_for?.kind));
    if (other)
      throw new KaizenError('usage', `the latest run, ${run.id}, ${state}`, `Name the one that waits: ${other}`);
    const [next = 'kaizen status'] = run.owner ? [] : nextCommands(summary).filter((each) => each.startsWith('kaizen'));
    throw new KaizenError('usage', `the run ${run.id} ${state}`, `Next: ${next}`);
  }
  const take = (receipt: Receipt) => {
    if ('reason' in receipt)
      throw new KaizenError('usage', receipt.reason, 'Answer again; `kaizen status` shows the question.');
    if (named === undefined && kinds.includes('approve')) say(`This answers ${task.id}: ${task.title}`);
  };
  const handed = await handOver(run, task.id, answer, 'cli');
  if (handed) {
    take(handed);
    say('The run goes on where it was asking.');
    return report(call, run);
  }
  const opened = await withAgentAfterAnswer(run, parseRunOptions(call.flags));
  await runInForeground(call, opened, async () => {
    // Someone else may have answered before this process got the lock.
    checkNamedTask(run, task.id);
    take(await answerTask(run, task.id, answer, 'cli'));
  });
}

const decide = (approved: boolean) => (call: Call<{ task?: string; note?: string; release?: boolean }>) =>
  answerAndResume(call, runOf(call), ['approve', 'judge_tradeoff'], {
    approved,
    note: call.flags.note,
    release: call.flags.release,
  });

export const approve = decide(true);
export const reject = decide(false);
