import { z } from 'zod';
import { KaizenError } from '../errors.js';
import type { RunState } from '../loop/state.js';
import { triesLeft } from '../loop/state.js';
import { oneLine } from '../system/text.js';
import { tidied } from '../tasks/answers.js';
import type { Draft, DraftResult } from '../trial/draft.js';
import { checkDraft, draftSchema, runDraft } from '../trial/draft.js';
import { timeoutAfter } from '../trial/shell.js';
import type { Run } from './run.js';

export function parseDraft(given: unknown): Draft {
  const { data, error } = draftSchema.safeParse(tidied(given));
  if (data) return data;
  throw new KaizenError('answer', z.prettifyError(error));
}

/** The time that an agent's tries may add to its own, even if the guards of one hang. */
export function draftingMs(state: RunState): number {
  const usual = state.guards.times.reduce((sum, ms) => sum + ms, 3 * (state.latest?.execution_time_ms ?? 0));
  return usual > 1000 ? triesLeft(state) * usual + timeoutAfter(usual) : 0;
}

/** Tries edits for an open `propose` task. It takes its turn at the run, so it never overlaps a step. */
export function tryDraft(run: Run, taskId: string, draft: Draft): Promise<DraftResult> {
  return run.alone(async () => {
    const effects = () => run.resources.effects(run.state);
    if (!run.state.tasks.some(({ id, role }) => id === taskId && role === 'proposer'))
      throw new KaizenError(
        'answer',
        `${oneLine(taskId, 80)} is not an open propose task, and only those have a draft`,
      );
    if (triesLeft(run.state) <= 0)
      throw new KaizenError('answer', 'no tries are left in this iteration (limits.tries); give your proposal now');
    const changes = await checkDraft(run.state, effects(), draft);
    run.record({ type: 'tried', task_id: taskId, files: changes.slice(0, 20).map(({ path }) => path), run: draft.run });
    return runDraft(run.state, effects(), changes, draft);
  });
}
