import { KaizenError } from '../../engine/errors.js';
import type { Run } from '../../engine/index.js';
import { type Merged, mergeRun } from '../../engine/index.js';
import { describeSlow } from '../../engine/process/slow.js';
import { plural } from '../../engine/system/text.js';
import { type Call, confirmInForm, type Reply } from '../call.js';
import type { MergeInput } from '../inputs.js';
import { sessionFor } from '../runs/session.js';
import { startOrJoin, stillWorking } from '../waiting.js';
import { runningForModel, terminalCommand } from '../wording.js';

/** Overruling a review is the person's decision, so `force` only asks them. */
async function mergeOrAsk(call: Call, run: Run, force: boolean, signal: AbortSignal): Promise<Merged> {
  try {
    return await mergeRun(run, false);
  } catch (error) {
    if (!(error instanceof KaizenError && error.fix?.includes('--force'))) throw error;
    const refusal = (fix: string) => new KaizenError(error.code, error.message, `Nothing was merged. ${fix}`);
    if (!call.elicit) {
      const command = terminalCommand(`merge ${run.id} --force`, run.project);
      throw refusal(`Tell the person why. Only they can take the changes anyway, in a terminal: ${command}`);
    }
    if (!force)
      throw refusal('Tell the person why. If they still want the changes, give `force`, which asks them in a form.');
    if (await confirmInForm(call.elicit, `Kaizen refuses to merge: ${error.message}`, 'Merge it anyway', signal))
      return mergeRun(run, true);
    throw refusal('The person did not agree to merge it anyway.');
  }
}

function describe({ outcome, into, commit, commits }: Merged, { id, state }: Run): string {
  if (outcome === 'already merged') return `${into} already has the changes of ${id}.`;
  if (commit) return `${into} is now at ${commit.slice(0, 7)}, with ${plural(commits, 'commit')} from ${id}.`;
  return state.kept.length > 0
    ? `${id} worked in place, so its changes are in the files already.`
    : `${id} kept nothing.`;
}

export async function merge({ run_id, force = false }: MergeInput, call: Call): Promise<Reply> {
  const { run } = sessionFor(call, run_id);
  const merged = await startOrJoin(call, ['merge', run.id, force], (signal) => mergeOrAsk(call, run, force, signal));
  if (!merged) {
    const slow = runningForModel(run.folder).map(describeSlow).join(' ');
    return stillWorking('kaizen_merge', slow || 'The merge waits for git or for the person.');
  }
  const message = describe(merged, run);
  return { text: message, data: { status: 'done', ...merged, message } };
}
