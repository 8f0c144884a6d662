import type { Run } from '../../engine/loop/run.js';
import type { TaskKind } from '../../engine/loop/tasks.js';
import { parseRunOptions } from '../../wiring/options.js';
import { engage } from '../../wiring/runs.js';
import { attend } from '../attend.js';
import type { Call } from '../command.js';
import { answerAndGoOn } from './runs.js';

/**
 * Answers a person's task with what the flags say. Where they say nothing (`isBare`) and there is a terminal, the
 * task's form asks. `answer` is called only if the run does wait for such a task.
 */
export async function answerFromFlags(
  call: Call<unknown>,
  run: Run,
  kind: TaskKind,
  isBare: boolean,
  answer: () => Promise<unknown>,
): Promise<void> {
  const isOpen = run.state.tasks.some((task) => task.kind === kind && task.role === 'person');
  if (!isOpen) return answerAndGoOn(call, run, [], undefined);
  if (isBare && call.interactive) return attend(call, await engage(run, parseRunOptions(call.flags)));
  return answerAndGoOn(call, run, [kind], await answer());
}
