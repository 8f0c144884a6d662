import type { RunState } from '../../loop/state.js';
import { chosenOf, headOf, iterationOf } from '../../loop/state.js';
import type { Trail } from '../../trail/trail.js';
import type { Resources } from '../resources.js';
import type { Run } from '../run.js';
import { repeatChecks } from './checks.js';
import type { Claim } from './claim.js';
import { unchecked } from './claim.js';
import { checkCommits } from './commits.js';
import { checkBaseGuards, checkGains, checkValues } from './measurements.js';
import { checkRecords } from './records.js';

export interface Verification {
  run_id: string;
  /** No claim failed. */
  holds: boolean;
  /** How many claims neither hold nor fail. */
  unconfirmed: number;
  claims: Claim[];
}

/** Checks a run's records, then checks out its base and each kept change afresh, and measures and checks again. */
export async function verifyRun(run: Run, onClaim: (claim: Claim) => void = () => {}): Promise<Verification> {
  const { trail } = run;
  const claims: Claim[] = [];
  const add = (found: Claim[]) => {
    claims.push(...found);
    found.forEach(onClaim);
  };
  const unlock = trail.lock();
  try {
    trail.refresh();
    add(checkRecords(trail));
    add(await checkCommits(trail));
    const text = 'The measurements repeat';
    // What an altered trail says to run is not run.
    const isAltered = claims.some(
      ({ claim, holds }) => holds === false && /journal is|measurer is|commits exist/.test(claim),
    );
    if (isAltered) add([unchecked(text, 'not tried, as the run was altered')]);
    else if (!trail.state.settings.origin)
      add([unchecked(text, 'the run worked in place, on files that no commit holds whole')]);
    else for await (const found of repeatRun(trail, run.resources)) add(found);
    const count = (holds: Claim['holds']) => claims.filter((claim) => claim.holds === holds).length;
    return { run_id: run.id, holds: count(false) === 0, unconfirmed: count(null), claims };
  } finally {
    unlock();
  }
}

async function* repeatRun(trail: Trail, resources: Resources): AsyncGenerator<Claim[]> {
  const { state } = trail;
  if (!state.baseline) return;
  let head = headOf(state, state.kept.length);
  const workspace = resources.worktree({ workFolder: `${trail.workFolder}-verify`, head: () => head });
  const effects = resources.effects(state, workspace);
  // A verification that was killed may have left its checkouts.
  await workspace.dispose();
  try {
    const base = `Base ${head.slice(0, 7)}`;
    yield await checkBaseGuards(state, effects, base);
    yield await checkValues(state, effects, base, await workspace.current(), state.baseline.snapshot.kpis);
    for (const { before, commit, tree } of keepsIn(trail)) {
      const { number, evidence } = iterationOf(before);
      const label = `Iteration ${number} (${commit.slice(0, 7)})`;
      const deltas = evidence?.comparison?.deltas ?? {};
      const parent = chosenOf(iterationOf(before))?.base ?? headOf(before);
      head = parent;
      const { claims, checkout } = await repeatChecks(before, resources, workspace, label, tree);
      yield claims;
      head = commit;
      const after = checkout ?? (await workspace.current());
      const values = Object.fromEntries(Object.entries(deltas).map(([name, delta]) => [name, delta.after]));
      yield await checkValues(state, effects, label, after, values);
      yield await checkGains(state, effects, label, deltas, {
        before: () => workspace.at(parent),
        after: async () => after,
      });
    }
  } finally {
    await workspace.dispose();
  }
}

/** Each kept commit, with the run's state just before it was decided. */
function* keepsIn(trail: Trail): Generator<{ before: RunState; commit: string; tree?: string }> {
  let before: RunState | undefined;
  for (const { state, event } of trail.replay()) {
    if (before && event.type === 'decided' && event.decision.commit)
      yield { before, commit: event.decision.commit, tree: event.decision.tree };
    before = state;
  }
}

export type { Claim };
