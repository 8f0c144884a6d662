import { MeasurerFailure } from '../../measure/instrument.js';
import { type Comparison, compareEnds } from '../../ratchet/index.js';
import type { FileChange } from '../../workspace/change.js';
import type { Site } from '../../workspace/workspace.js';
import { Worktree } from '../../workspace/worktree.js';
import { reportedKpis } from '../reported.js';
import type { Run } from '../run.js';
import { rulesOf } from '../state.js';
import { ensureBuilt } from '../trial/guards.js';

const NO_CHANGES: FileChange[] = [];

async function freshTotal(run: Run, workspace: Worktree, base: string): Promise<Comparison | undefined> {
  const { profile, standing } = run.state;
  const kpis = profile.kpis.filter((kpi) => !reportedKpis(profile).includes(kpi));
  let count = 0;
  const sample = async (site: Site) => {
    run.note(`comparing the first commit with the last, sample ${++count}`);
    return (await run.lab.sample(await ensureBuilt(run, site))).values;
  };
  try {
    return await compareEnds({ ...rulesOf(profile), kpis }, standing, {
      before: async () => sample(await workspace.at(base)),
      after: async () => sample(await workspace.apply(NO_CHANGES)),
    });
  } catch (error) {
    if (error instanceof MeasurerFailure) return undefined;
    throw error;
  }
}

/** The estimates behind noisy keeps run high, so the total comes from a fresh comparison of the two ends. */
export async function conclude(run: Run): Promise<void> {
  const { kept, standing, settings, hurried, stop } = run.state;
  if (kept.length === 0 || standing.noisy.length === 0) return run.record({ type: 'concluded' });
  const { workspace } = run;
  const canCompare = !hurried && stop?.reason !== 'adversarial_flag' && workspace instanceof Worktree;
  const total = canCompare && settings.origin ? await freshTotal(run, workspace, settings.origin.commit) : undefined;
  if (!total) run.warn('The first and last code were not compared afresh, so the total of a noisy KPI is rough.');
  run.record({ type: 'concluded', total });
}
