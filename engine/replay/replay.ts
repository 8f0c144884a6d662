import { join } from 'node:path';
import { checkoutPlan } from '../loop/open-workspace.js';
import type { Run } from '../loop/run.js';
import { remove } from '../system/files.js';
import { Checkout } from '../workspace/checkout.js';
import { type Claim, unchecked } from './claim.js';
import { checkCommits } from './commits.js';
import { checkRecords } from './records.js';
import { checkGains, checkGuards, checkHoldout, checkValues } from './remeasure.js';

export interface Replay {
  run_id: string;
  /** No claim failed. */
  holds: boolean;
  claims: Claim[];
}

async function* remeasure(run: Run, folder: string): AsyncGenerator<Claim[]> {
  const { kept, baseline, settings } = run.state;
  const plan = checkoutPlan(run);
  let [before, after] = [new Checkout(plan, join(folder, 'a')), new Checkout(plan, join(folder, 'b'))];
  const clear = async () => {
    for (const checkout of [before, after]) await checkout.remove();
    remove(folder);
  };
  if (!settings.origin || !baseline) return;
  // A replay that was killed may have left its checkouts.
  await clear();
  try {
    const label = `Base ${settings.origin.commit.slice(0, 7)}`;
    await after.show(settings.origin.commit);
    yield await checkGuards(run, label, after);
    yield await checkValues(run, label, after, baseline.snapshot.kpis);
    for (const change of kept) {
      [before, after] = [after, before];
      const { iteration, commit = '', deltas } = change;
      const name = `Iteration ${iteration} (${commit.slice(0, 7)})`;
      await after.show(commit);
      yield await checkGuards(run, name, after);
      yield await checkValues(
        run,
        name,
        after,
        Object.fromEntries(Object.entries(deltas).map(([kpi, delta]) => [kpi, delta.after])),
      );
      yield await checkGains(run, name, change, { before, after });
      yield await checkHoldout(run, name, { before, after });
    }
  } finally {
    await clear();
  }
}

/** Checks a run's records, then checks out its base and each kept commit afresh, and measures and guards again. */
export function replay(run: Run, onClaim: (claim: Claim) => void = () => {}): Promise<Replay> {
  const claims: Claim[] = [];
  const add = (found: Claim[]) => {
    claims.push(...found);
    found.forEach(onClaim);
  };
  return run.inspect(async () => {
    add(checkRecords(run));
    add(await checkCommits(run));
    const text = 'The measurements repeat';
    // What an altered trail says to run is not run.
    if (claims.some(({ claim, holds }) => holds === false && /journal is|measurer is|commits exist/.test(claim))) {
      add([unchecked(text, 'not tried, as the run was altered')]);
    } else if (!run.state.settings.origin)
      add([unchecked(text, 'the run worked in place, on files that no commit holds whole')]);
    else for await (const found of remeasure(run, `${run.holder}-verify`)) add(found);
    return { run_id: run.id, holds: claims.every(({ holds }) => holds !== false), claims };
  });
}
