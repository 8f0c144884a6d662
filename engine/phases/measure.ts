import { KaizenError, MeasurerFailure } from '../errors.js';
import type { Happening } from '../loop/events.js';
import { stopReason } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import type { TimeProfile } from '../measure/profilers/index.js';
import type { Snapshot } from '../measure/snapshot.js';
import { snapshotOf, withProfiled } from '../measure/snapshot.js';
import type { Ratchet } from '../ratchet/index.js';
import { keptReport } from '../reported/report.js';
import { storedProfile, storeProfile } from '../trail/history/flames.js';
import type { Effects } from '../trial/effects.js';
import type { Sample } from '../trial/sampling.js';
import { unlessFailed } from '../trial/sampling.js';

type Needs = Pick<Effects, 'trail' | 'workspace' | 'sampling' | 'note' | 'warn'>;

/** The KPIs now; reused when the measurer is deterministic and nothing has changed. */
export async function measure(state: RunState, effects: Needs): Promise<Happening[]> {
  const { latest, ratchet, completed, iteration: last } = state;
  const stop = completed === 0 && stopReason(state);
  if (stop) return [{ type: 'stopped', stop }];
  effects.trail.checkPins();
  const isKnown = completed === 0 || (!effects.workspace.isInPlace && ratchet.noisy.length === 0);
  const reused = isKnown && latest && { ...latest, timestamp: new Date().toISOString(), reused: true as const };
  const taken = reused ? { snapshot: reused } : await measureKept(state, effects);
  // A person's newest note goes on to the briefs, also where the change that it is about was taken back.
  const note = (last?.evidence?.snapshot ?? last?.snapshot ?? latest)?.note;
  const snapshot = { ...taken.snapshot, note };
  // A reused snapshot may have been profiled already.
  const timeProfile = snapshot.in_scope_percent === undefined && (await profileOfKept(state, effects));
  if (timeProfile) {
    snapshot.hot_spots = withProfiled(snapshot.hot_spots, timeProfile.hot_spots);
    snapshot.in_scope_percent = timeProfile.in_scope_percent;
  }
  return [{ type: 'measured', iteration: completed + 1, ...taken, snapshot }];
}

/** Profiles at the start and right after each keep. If the first attempt finds nothing, there is no other. */
export async function profileOfKept(state: RunState, effects: Needs): Promise<TimeProfile | undefined> {
  const { trail, workspace, sampling } = effects;
  if (!sampling.profiledKpi) return undefined;
  const iteration = state.kept.at(-1)?.iteration ?? 0;
  const stored = storedProfile(trail.folder, iteration);
  if (stored || iteration < state.completed || (iteration > 0 && !storedProfile(trail.folder, 0))) return stored;
  effects.note('looking for hot spots');
  const taken = await sampling.profile(await workspace.current());
  if (taken.problem === undefined) {
    storeProfile(trail.folder, iteration, taken);
    return taken;
  }
  if (!taken.isExpected) effects.warn(taken.problem);
  return undefined;
}

async function sampleWithRetry({ workspace, sampling }: Needs): Promise<Sample> {
  const sample = async () => sampling.buildAndSample(await workspace.current());
  try {
    return (await unlessFailed(sample())) ?? (await sample());
  } catch (error) {
    if (!(error instanceof MeasurerFailure)) throw error;
    const message = `on code that it measured before, ${error.message}\n${error.output}`.trimEnd();
    throw new KaizenError('measurer', message, 'Mend the measurer or its environment, and start a new run.');
  }
}

/** Measures the last kept code again. In place, what the user's own edits did to a KPI must not be credited to the run. */
export async function measureKept(state: RunState, effects: Needs): Promise<{ snapshot: Snapshot; ratchet?: Ratchet }> {
  const { ratchet, profile } = state;
  const sample = await sampleWithRetry(effects);
  const kpis = { ...sample.values, ...keptReport(state) };
  const snapshot = snapshotOf(profile, sample, kpis);
  const moved = Object.entries(kpis).filter(
    ([name, value]) => !ratchet.noisy.includes(name) && value !== ratchet.current[name],
  );
  if (!effects.workspace.isInPlace || moved.length === 0) return { snapshot };
  const values = Object.fromEntries(moved);
  const deciding = profile.kpis
    .filter(({ name, observational }) => !observational && name in values)
    .map(({ name }) => name);
  if (deciding.length > 0)
    effects.warn(`Something other than the run moved ${deciding.join(', ')}; the totals include that.`);
  return {
    snapshot,
    ratchet: { ...ratchet, current: { ...ratchet.current, ...values }, best: { ...ratchet.best, ...values } },
  };
}
