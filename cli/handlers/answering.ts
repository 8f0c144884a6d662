import { existsSync } from 'node:fs';
import { KaizenError } from '../../engine/errors.js';
import { reportedKpis } from '../../engine/loop/reported.js';
import type { Run } from '../../engine/loop/run.js';
import type { TaskKind } from '../../engine/loop/tasks.js';
import { journaledRuns, readSummary } from '../../engine/trail/runs.js';
import { findProject } from '../../engine/workspace/project.js';
import { parseRunOptions } from '../../wiring/options.js';
import { findRunIn, withAgentAfterAnswer } from '../../wiring/runs.js';
import type { Call } from '../command.js';
import { runInForeground } from '../foreground.js';
import { say } from '../output.js';
import { answerAndResume, checkNamedTask } from './runs.js';

/** The named run, or the latest. Weeks may have passed, so later runs that ask no such thing are passed over. */
export function runWaitingFor(cwd: string, kind: TaskKind, id: string | undefined): Run {
  const latest = findRunIn(cwd, id);
  const { step, profile } = latest.state;
  if (id || (step !== 'ended' && reportedKpis(profile).length > 0)) return latest;
  const project = findProject(cwd);
  const waiting = journaledRuns(project)
    .map(readSummary)
    .find((summary) => summary?.project === project && summary.waiting_for?.kind === kind);
  if (!waiting) return latest;
  say(`This goes to ${waiting.run_id}, which waits for it.`);
  return findRunIn(cwd, waiting.run_id);
}

/** The start of a command that answers the task at hand. */
export const commandFor = (verb: string, { id, state }: Run): string =>
  `kaizen ${verb} ${id} --task ${state.tasks[0]?.id}`;

/**
 * Answers a person's task with what the flags say. Where they say nothing (`hasNoFlags`) and there is a terminal, the
 * task's form asks. `answer` is called only if the run does wait for such a task.
 */
export async function answerFromFlags(
  call: Call<{ task?: string }>,
  run: Run,
  kind: TaskKind,
  hasNoFlags: boolean,
  answer: () => Promise<unknown>,
): Promise<void> {
  checkNamedTask(run, call.flags.task);
  const isOpen = run.state.tasks.some((task) => task.kind === kind && task.role === 'person');
  if (!isOpen) return answerAndResume(call, run, [], undefined);
  // A run under KAIZEN_HOME finds its moved project only from inside it.
  if (!existsSync(run.project))
    throw new KaizenError(
      'usage',
      `${run.id} works in ${run.project}, which is gone`,
      'If it was moved, answer from its new place; otherwise put it back first.',
    );
  if (hasNoFlags && call.interactive)
    return runInForeground(call, await withAgentAfterAnswer(run, parseRunOptions(call.flags)));
  return answerAndResume(call, run, [kind], await answer());
}
