import { KaizenError } from '../../errors.js';
import { MeasurerFailure } from '../../measure/instrument.js';
import type { Standing } from '../../ratchet/index.js';
import type { Snapshot } from '../events.js';
import type { Sample } from '../lab.js';
import { standingReports } from '../reported.js';
import type { Run } from '../run.js';
import { snapshotOf } from '../snapshot.js';
import { ensureBuilt } from './guards.js';

async function sampleTwice(run: Run): Promise<Sample> {
  const sample = async () => run.lab.sample(await ensureBuilt(run, await run.workspace.current()));
  try {
    return await sample().catch((error) => (error instanceof MeasurerFailure ? sample() : Promise.reject(error)));
  } catch (error) {
    if (!(error instanceof MeasurerFailure)) throw error;
    const message = `on code that it measured before, ${error.message}\n${error.output}`.trimEnd();
    throw new KaizenError('measurer', message, 'Mend the measurer or its environment, and start a new run.');
  }
}

/** Measures the last kept code again. In place, what the user's own edits did to a KPI must not be credited to the run. */
export async function remeasure(run: Run): Promise<{ snapshot: Snapshot; standing?: Standing }> {
  const { standing, settings } = run.state;
  const sample = await sampleTwice(run);
  const kpis = { ...sample.values, ...standingReports(run) };
  const snapshot = snapshotOf(run, sample, kpis);
  const moved = Object.entries(kpis).filter(
    ([name, value]) => !standing.noisy.includes(name) && value !== standing.current[name],
  );
  if (settings.origin || moved.length === 0) return { snapshot };
  const deciding = run.state.profile.kpis.filter(
    (kpi) => !kpi.observational && moved.some(([name]) => name === kpi.name),
  );
  if (deciding.length > 0)
    run.warn(
      `Something other than the run moved ${deciding.map(({ name }) => name).join(', ')}; the totals include that.`,
    );
  const values = Object.fromEntries(moved);
  return {
    snapshot,
    standing: { ...standing, current: { ...standing.current, ...values }, best: { ...standing.best, ...values } },
  };
}
