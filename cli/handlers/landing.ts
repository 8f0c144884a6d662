import { KaizenError } from '../../engine/errors.js';
import type { Merged, Run } from '../../engine/index.js';
import { mergeRun } from '../../engine/index.js';
import { columns, plural } from '../../engine/system/text.js';
import { deltaTable } from '../../wiring/delta-table.js';
import { describeRequest, parsePick, requestRun } from '../../wiring/requests/index.js';
import type { Destination } from '../../wiring/requests/options.js';
import { findRunIn } from '../../wiring/runs.js';
import type { Call } from '../command.js';
import { paint, print, say } from '../output.js';
import { showProgress } from '../progress.js';
import { fetchNamedRun } from '../queue.js';

interface Flags {
  force?: boolean;
  pick?: string;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Shows the progress of work on an ended run. Ctrl-C lets it remove its worktrees first. */
export async function inForeground<T>(run: Run, heading: string, work: () => Promise<T>): Promise<T> {
  let isInterrupted = false;
  const onInterrupt = () => {
    isInterrupted = true;
    run.interrupt('suspend');
  };
  for (const signal of SIGNALS) process.once(signal, onInterrupt);
  const hide = showProgress(run, () => heading);
  try {
    return await work();
  } catch (error) {
    throw isInterrupted ? new KaizenError('system', 'it was interrupted', 'Run it again.') : error;
  } finally {
    hide();
    for (const signal of SIGNALS) process.off(signal, onInterrupt);
  }
}

/** If the latest run kept nothing but built on an earlier unmerged run, the earlier one is meant. */
function runToTake({ cwd, args }: Call<unknown>): Run {
  const run = findRunIn(cwd, args[0]);
  const { kept, settings } = run.state;
  const isIdle = !args[0] && run.step === 'ended' && kept.length === 0;
  return isIdle && settings.builds_on ? findRunIn(cwd, settings.builds_on) : run;
}

async function pointToEarlierRun({ cwd, args }: Call<unknown>, run: Run, verb: string): Promise<void> {
  if (args[0]) return;
  const { project, runs } = await (await import('../../wiring/history.js')).openHistory(cwd);
  const other = runs.findLast((each) => each.merge === 'waiting' && each.project === project)?.run_id;
  if (other && other !== run.id) say(`An earlier run is not merged: kaizen ${verb} ${other}`);
}

function withDeltas({ state }: Run, { kpi_deltas }: Pick<Merged, 'kpi_deltas'>, text: string): string {
  const rows = deltaTable(state.profile.kpis, kpi_deltas ?? {});
  const table = rows.length > 1 ? ['Measured again:', ...columns(rows, [1, 2, 3]), ''] : [];
  return paint(undefined, [...table, text].join('\n'));
}

function describeMerge({ outcome, into, commit, commits }: Merged, { id, state }: Run, isPicked: boolean): string {
  if (outcome === 'already merged') return `${isPicked ? `That part of ${id}` : id} is already in ${into}.`;
  if (commit) return `Merged ${plural(commits, 'commit')} of ${id} into ${into} (${commit.slice(0, 7)}).`;
  const why = state.kept.length > 0 ? 'worked in place, so its changes are already in your files' : 'kept no change';
  return `Nothing to merge: ${id} ${why}.`;
}

const pickIn = ({ pick }: Flags) => (pick === undefined ? undefined : parsePick(pick));

export async function merge(call: Call<Flags>): Promise<void> {
  if (call.args[0]) await fetchNamedRun(call);
  const [pick, run] = [pickIn(call.flags), runToTake(call)];
  const merged = await inForeground(run, 'Merging', () => mergeRun(run, call.flags.force ?? false, pick));
  print(call, merged, () => withDeltas(run, merged, describeMerge(merged, run, Boolean(pick))));
  if (merged.commits === 0) await pointToEarlierRun(call, run, 'merge');
}

export async function pr(call: Call<Flags & Destination>): Promise<void> {
  if (call.args[0]) await fetchNamedRun(call);
  const [pick, run] = [pickIn(call.flags), runToTake(call)];
  const requested = await inForeground(run, 'Pushing', () => requestRun(run, { ...call.flags, pick }));
  print(call, requested, () => withDeltas(run, requested, describeRequest(requested, run)));
  if (requested.commits === 0) await pointToEarlierRun(call, run, 'pr');
}
