import { KaizenError } from '../../engine/errors.js';
import type { Run } from '../../engine/index.js';
import { type Merged, mergeRun } from '../../engine/index.js';
import { describeSlow } from '../../engine/process/slow.js';
import { plural } from '../../engine/system/text.js';
import { describeRequest, parsePick, requestRun } from '../../wiring/requests/index.js';
import { parseDestination } from '../../wiring/requests/options.js';
import { type Call, confirmInForm, type Reply } from '../call.js';
import type { MergeInput, PrInput } from '../inputs.js';
import { sessionFor } from '../runs/session.js';
import { startOrJoin, stillWorking } from '../waiting.js';
import { runningForModel, terminalCommand } from '../wording.js';

const WORDS = {
  merge: { done: 'merged', verb: 'merge', anyway: 'Merge it anyway' },
  pr: { done: 'pushed', verb: 'push', anyway: 'Push it anyway' },
};

type Command = keyof typeof WORDS;

/** Overruling a review is the person's decision, so `force` only asks them. */
async function takeOrAsk<T>(
  call: Call,
  run: Run,
  command: Command,
  { force, pick }: MergeInput,
  take: (force: boolean) => Promise<T>,
  signal: AbortSignal,
): Promise<T> {
  const { done, verb, anyway } = WORDS[command];
  try {
    return await take(false);
  } catch (error) {
    if (!(error instanceof KaizenError && error.fix?.includes('--force'))) throw error;
    const [, others] = /the others: .*? --pick ([\d,]+)/.exec(error.fix) ?? [];
    const instead = others ? ` \`pick\`: "${others}" takes the changes that were not flagged.` : '';
    const refusal = (fix: string) =>
      new KaizenError(error.code, error.message, `Nothing was ${done}.${instead} ${fix}`);
    if (!call.elicit) {
      const line = terminalCommand(
        `${command} ${run.id}${pick ? ` --pick ${parsePick(pick)}` : ''} --force`,
        run.project,
      );
      throw refusal(`Tell the person why. Only they can take the changes anyway, in a terminal: ${line}`);
    }
    if (!force)
      throw refusal('Tell the person why. If they still want the changes, give `force`, which asks them in a form.');
    if (await confirmInForm(call.elicit, `Kaizen refuses to ${verb}: ${error.message}`, anyway, signal))
      return take(true);
    throw refusal(`The person did not agree to ${verb} it anyway.`);
  }
}

async function land<T extends object>(
  command: Command,
  input: MergeInput,
  call: Call,
  take: (run: Run, force: boolean, pick?: number[]) => Promise<T>,
  describe: (result: T, run: Run) => string,
): Promise<Reply> {
  const { run } = sessionFor(call, input.run_id);
  const pick = input.pick === undefined ? undefined : parsePick(input.pick);
  const result = await startOrJoin(call, [command, { ...input, run_id: run.id }], (signal) =>
    takeOrAsk(call, run, command, input, (force) => take(run, force, pick), signal),
  );
  if (!result) {
    const slow = runningForModel(run.folder).map(describeSlow).join(' ');
    return stillWorking(`kaizen_${command}`, slow || 'It waits for git, a measurement or the person.');
  }
  const message = describe(result, run);
  return { text: message, data: { status: 'done', ...result, message } };
}

function describeMerge({ outcome, into, commit, commits }: Merged, { id, state }: Run): string {
  if (outcome === 'already merged') return `${into} already has the changes of ${id}.`;
  if (commit) return `${into} is now at ${commit.slice(0, 7)}, with ${plural(commits, 'commit')} from ${id}.`;
  return state.kept.length > 0
    ? `${id} worked in place, so its changes are in the files already.`
    : `${id} kept nothing.`;
}

export const merge = (input: MergeInput, call: Call) => land('merge', input, call, mergeRun, describeMerge);

export const pr = (input: PrInput, call: Call) =>
  land(
    'pr',
    input,
    call,
    (run, force, pick) => requestRun(run, { ...parseDestination(input), force, pick }),
    describeRequest,
  );
