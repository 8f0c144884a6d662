// What front ends do with a run besides driving it.
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AgentChoice } from '../loop/settings.js';
import { hasEnded } from '../loop/state.js';
import type { OpenTask } from '../loop/tasks.js';
import type { BuiltinMeasurer } from '../measure/builtin.js';
import { documentsIn } from '../reported/change.js';
import { writeAtomic } from '../system/files.js';
import type { Task } from '../tasks/ask.js';
import { offered } from '../tasks/ask.js';
import { contextFolder, readerOf } from '../tasks/context.js';
import type { Summary } from '../trail/records.js';
import { findRun, readSummary } from '../trail/runs.js';
import { clearOwner } from '../trail/spare.js';
import { summarize } from '../trail/views/summary.js';
import type { Reader } from '../workspace/reader.js';
import { stopRequest } from './clock.js';
import { Run } from './run.js';

/** Opens a run by its id, or the latest. A summary that is damaged or behind is rebuilt from the journal. */
export function openRun(project: string, id: string | undefined, builtins: readonly BuiltinMeasurer[]): Run {
  const run = new Run(findRun(project, id), builtins);
  const { trail } = run;
  const summary = readSummary(trail.folder);
  if (!summary || (hasEnded(trail.state) && summary.updated_at !== trail.state.updatedAt)) trail.rewriteSummary();
  // A kill after the last journal line leaves nothing to resume, and so nobody to take the lock over.
  if (hasEnded(trail.state)) clearOwner(trail.folder);
  return run;
}

export const summaryOf = ({ trail }: Run): Summary => summarize(trail.state, trail);

export function offer({ trail, resources }: Run, task: OpenTask): Task {
  const folders = {
    trail: () => trail.folder,
    context: () => contextFolder(trail),
    workspace: () => resources.workspace.root,
    profile: () => dirname(trail.profileFile ?? '.'),
  };
  return offered(task, (name) => folders[name]());
}

export const openTasks = (run: Run): Task[] => run.state.tasks.map((task) => offer(run, task));

/** What the run's agents may read. */
export const readerFor = ({ state, trail, resources }: Run): Reader => readerOf(state, trail, resources.workspace);

/** Makes the workspace, or makes it again if it is gone. */
export const openWorkspace = (run: Run): Promise<unknown> => run.alone(() => run.resources.workspace.current());

/** The documents that a person may propose a change to. */
export const documentsOf = (run: Run): Promise<string[]> =>
  run.own(() => documentsIn(run.resources.workspace, run.state.profile));

export const changeAgent = (run: Run, agent: AgentChoice): Promise<void> =>
  run.own(async () => run.record({ type: 'agent_changed', agent }));

/** Asks whoever works on the run, now or next, to end it. Asked twice, they leave out the last comparison and review. */
export function requestStop(run: Run): void {
  if (!hasEnded(run.refresh())) writeAtomic(stopRequest(run.folder), '');
}

/** Waits until no other process works on the run, or the time is up. */
export async function untilFree(run: Run, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
  const end = performance.now() + timeoutMs;
  while (run.owner && performance.now() < end && !signal?.aborted) await sleep(50);
  run.refresh();
  return !run.owner;
}
