import type { Measurement, Summary, Task } from './engine/index.js';
import { progressLine, summaryOf } from './engine/index.js';
import { measureProject } from './wiring/measure.js';
import { parseRunOptions, type RunOptions } from './wiring/options.js';
import { findRunIn, type RunWithAgent, startRun, withAgent, work } from './wiring/runs.js';

export { type HotSpot, KaizenError, type Measurement, type Summary, type Task } from './engine/index.js';
export type { RunOptions };

export interface Session {
  /** A folder of the project. Default: the working folder. */
  cwd?: string;
  /** Answers the tasks that are for a person. Without it, or when it gives nothing, the run pauses on disk. */
  ask?(task: Task): unknown;
  /** Gets a line for the baseline, each decision and each warning. */
  onProgress?(line: string): void;
  /** Ends the run as `kaizen stop` does. */
  signal?: AbortSignal;
}

async function runToEnd(opened: RunWithAgent, { ask, onProgress, signal }: Session): Promise<Summary> {
  const { run: started } = opened;
  started.listeners.add((progress) => {
    if (progress.type !== 'event') return;
    const line = progress.event.type === 'warned' ? progress.event.text : progressLine(started.state, progress.event);
    if (line) onProgress?.(line);
  });
  const stop = () => started.interrupt('stop');
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    await work(opened, async (task) => {
      const answer = await ask?.(task);
      return answer === undefined ? undefined : { answer, via: 'library' };
    });
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  return summaryOf(started);
}

/** Runs the loop until it ends or pauses. It throws for bad options; a run that fails has `error` in its summary. */
export async function run(options: RunOptions & Session): Promise<Summary> {
  const opened = await startRun(options.cwd ?? '.', parseRunOptions(options));
  for (const warning of opened.run.state.warnings) options.onProgress?.(warning);
  return runToEnd(opened, options);
}

/** Continues a run with the agent that it began with. Default: the latest run. */
export async function resume(options: Session & { runId?: string } = {}): Promise<Summary> {
  return runToEnd(await withAgent(findRunIn(options.cwd ?? '.', options.runId)), options);
}

/** The KPIs and hot spots now. It changes nothing. */
export async function measure(
  options: Pick<RunOptions, 'profile' | 'scope' | 'measure' | 'minimize' | 'maximize' | 'timeout'> &
    Pick<Session, 'cwd' | 'signal'>,
): Promise<Measurement> {
  const { kpis, metadata } = await measureProject(options.cwd ?? '.', parseRunOptions(options), options.signal);
  return { kpis, metadata };
}
