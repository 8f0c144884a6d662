// Repeats the checks that a kept change passed, from the state in which the run decided on it.

import { Checklist, checksWith } from '../../checks/index.js';
import { messageOf } from '../../errors.js';
import type { RunState } from '../../loop/state.js';
import { chosenOf, iterationOf } from '../../loop/state.js';
import type { Comparison, Ratchet } from '../../ratchet/index.js';
import { namedFiles, proposedChange } from '../../trial/candidate.js';
import type { Effects } from '../../trial/effects.js';
import { unlessFailed } from '../../trial/sampling.js';
import { Trial } from '../../trial/trial.js';
import type { FileChange } from '../../workspace/change.js';
import type { Checkout } from '../../workspace/workspace.js';
import type { Worktree } from '../../workspace/worktree.js';
import type { Resources } from '../resources.js';
import type { Claim } from './claim.js';
import { claim, unchecked } from './claim.js';

const OWN_CLAIMS: Record<string, string> = { guards: 'the guards pass', holdout: 'the holdout did not regress' };

/** Only its steady KPIs, measured afresh: asked again and again whether it lost, a noisy one would now and then say yes. */
async function steadyHoldout(
  { holdout }: RunState,
  { workspace, guards, sampling }: Effects,
): Promise<Ratchet | undefined> {
  const names = Object.keys(holdout?.current ?? {}).filter((name) => !holdout?.noisy.includes(name));
  if (!holdout || names.length === 0) return undefined;
  const checkout = await workspace.without([]);
  await guards.build(checkout);
  const values = (await unlessFailed(sampling.sampleHoldout(checkout)))?.values ?? holdout.current;
  const current = Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name)));
  return { ...holdout, current, best: current };
}

async function firstVeto(
  state: RunState,
  effects: Effects,
  changes: readonly FileChange[],
  checklist: Checklist,
  comparison: Comparison,
) {
  const proposed = await proposedChange(state, effects, changes);
  return (
    (await checklist.run('named', namedFiles(state, effects.workspace, changes))) ??
    // Among the iteration's candidates is the change itself.
    (await checklist.run('proposed', { ...proposed, siblings: [] })) ??
    new Trial(state, effects, changes, checklist).recheck(comparison)
  );
}

/** The workspace has to show the change's base. `checkout` is left holding the files of the commit. */
export async function repeatChecks(
  before: RunState,
  resources: Resources,
  workspace: Worktree,
  label: string,
  tree: string | undefined,
): Promise<{ claims: Claim[]; checkout?: Checkout }> {
  const iteration = iterationOf(before);
  const { change = [], checks: early = [] } = chosenOf(iteration) ?? {};
  const { comparison, checks: late = [] } = iteration.evidence ?? {};
  const passed = [...early, ...late].filter(({ result }) => result === 'pass').map(({ name }) => name);
  const others = `${label}: the other checks pass`;
  if (!comparison || passed.length === 0) return { claims: [] };

  const holdout = passed.includes('holdout')
    ? await steadyHoldout(before, resources.effects(before, workspace))
    : undefined;
  const state = { ...before, holdout };
  const effects = resources.effects(state, workspace);
  const checklist = new Checklist(
    checksWith(await effects.sampling.measurer.checks()).filter(({ name }) => passed.includes(name)),
  );
  let changes: FileChange[];
  try {
    changes = effects.trail.blobs.load(change);
  } catch (error) {
    return { claims: [claim(others, messageOf(error))] };
  }
  const veto = await firstVeto(state, effects, changes, checklist, comparison);
  const checkout = await workspace.apply(changes);
  if (workspace.tree !== tree)
    return { claims: [claim(others, 'the commit is not the change that the journal holds')] };

  const { results } = checklist;
  const claims = Object.entries(OWN_CLAIMS).flatMap(([name, text]) => {
    const { result, reason } = results.find((each) => each.name === name) ?? {};
    if (!passed.includes(name)) return [];
    if (result === 'pass' || result === 'veto') return claim(`${label}: ${text}`, reason);
    return unchecked(`${label}: ${text}`, result ? 'it is noisy' : 'an earlier check failed');
  });
  const rest = results.filter(({ name }) => !(name in OWN_CLAIMS));
  const problem = claims.every(({ holds }) => holds !== false) && veto?.text;
  if (rest.length > 0 || problem) claims.push(claim(others, problem, rest.map(({ name }) => name).join(', ')));
  return { claims, checkout };
}
