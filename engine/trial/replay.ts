// Whether a change does what the old code did, by running both. docs/reference/behaviour.md has the method.
import { join } from 'node:path';
import { combined, unchecked } from '../behaviour/combine.js';
import { compareCommand } from '../behaviour/command.js';
import { type Replay, replay } from '../behaviour/replay.js';
import type { Behaviour, OfferedInput } from '../behaviour/verdict.js';
import { isProse } from '../checks/shared/counting.js';
import { isHarness } from '../checks/shared/harness.js';
import type { RunState } from '../loop/state.js';
import type { Target } from '../measure/measurer.js';
import type { FileChange } from '../workspace/change.js';
import { Scope } from '../workspace/scope.js';
import type { Checkout } from '../workspace/workspace.js';
import type { Effects } from './effects.js';
import { unlessFailed } from './sampling.js';
import { timeoutAfter } from './shell.js';
import { applied } from './sides.js';

export type ReplayNeeds = Pick<Effects, 'workspace' | 'guards' | 'sampling' | 'shell' | 'trail' | 'note'>;

/** These guards call none of the project's code. */
const STATIC_GUARD = /^(build|compile|lint|types?|type[ -]?check)$/;

/** What has been recorded by then is enough. */
const recordingTime = (usualMs = 60_000): number => 2 * usualMs + 20_000;

async function jobFor(state: RunState, use: ReplayNeeds, changes: readonly FileChange[], checkout: Checkout) {
  const scope = new Scope(state.profile.mutation_targets);
  const isSource = (path: string) => !isHarness(path, scope) && !isProse(path);
  const folder = join(use.trail.workFolder, 'calls');
  const execute = (command: string | readonly string[], timeoutMs: number, more = {}) => {
    const { root, env } = checkout.forCommand();
    // A sandbox lets the recorders write to the folder that this variable names.
    const place = { root, env: { ...env, ...more, KAIZEN_CALLS: folder } };
    return use.shell(command, place, { timeoutMs, role: 'replay', shownAs: 'old and new code on the same calls' });
  };
  const { scripts, selfReporting = [] } = state.prepared.protectedFiles;
  const drivers = new Set(scripts.filter((path) => !scope.allows(path) && !selfReporting.includes(path)));
  return {
    root: checkout.root,
    folder,
    changes: changes.filter(({ path }) => isSource(path)),
    sources: (await checkout.files()).filter((path) => isSource(path) && !drivers.has(path)),
    tolerance: state.profile.behaviour?.tolerance,
    execute,
  } satisfies Replay;
}

/** The holdout is left out, since the proposer may be shown one of these calls. */
async function replayRecorded(state: RunState, use: ReplayNeeds, changes: readonly FileChange[]): Promise<Behaviour> {
  const { sampling, workspace } = use;
  const checkout = await applied(workspace, changes);
  const job = await jobFor(state, use, changes, checkout);
  return replay(job, async (hooked) => {
    for (const [index, { name, command }] of state.prepared.guards.entries())
      if (!STATIC_GUARD.test(name)) await job.execute(hooked(command), recordingTime(state.guards.times[index]));
    const timeoutMs = recordingTime(state.baseline?.snapshot.execution_time_ms);
    const execute: Target['execute'] = (command, env) => job.execute(hooked(command), timeoutMs, env);
    if (!sampling.measurer.isExact)
      await unlessFailed(sampling.measurer.read({ ...sampling.target(checkout), execute }));
    await sampling.cleanUp(checkout);
  });
}

function runCommandOnBoth(command: string, use: ReplayNeeds, changes: readonly FileChange[]): Promise<Behaviour> {
  const { workspace, guards, sampling, shell } = use;
  let oldMs: number | undefined;
  return compareCommand(command, async (version) => {
    const checkout = await (version === 'old' ? workspace.without(changes) : applied(workspace, changes));
    await guards.build(checkout);
    const result = await shell(command, checkout.forCommand(), {
      timeoutMs: timeoutAfter(oldMs),
      role: 'replay',
      isPrivate: true,
    });
    oldMs ??= result.ms;
    await sampling.cleanUp(checkout);
    return { ...result, root: checkout.root };
  });
}

/** Compares on the calls that the guards and the benchmark make, and on the profile's `behaviour.command`. */
export async function compareBehaviour(
  state: RunState,
  use: ReplayNeeds,
  changes: readonly FileChange[],
): Promise<Behaviour> {
  use.note('comparing old and new behaviour');
  const { command } = state.profile.behaviour ?? {};
  const byCommand = command ? await runCommandOnBoth(command, use, changes) : undefined;
  if (byCommand?.verdict === 'differs') return byCommand;
  const byCalls = await replayRecorded(state, use, changes);
  if (!byCommand) return byCalls;
  // The command is there for what no call can check.
  return byCalls.verdict === 'unchecked' && byCalls.calls === 0 ? byCommand : combined([byCalls, byCommand]);
}

/** Compares on a reviewer's inputs alone. */
export async function replayOffered(
  state: RunState,
  use: ReplayNeeds,
  changes: readonly FileChange[],
  inputs: readonly OfferedInput[],
): Promise<Behaviour> {
  const job = await jobFor(state, use, changes, await applied(use.workspace, changes));
  const usable = inputs.filter(({ file }) => job.sources.includes(file));
  return usable.length > 0 ? replay(job, usable) : unchecked('no offered input names a source file of the project');
}
