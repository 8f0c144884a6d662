// Compares a commit with its base. It uses a run that only ever gets as far as its baseline.
import { join, posix } from 'node:path';
import { describeGuard } from '../../checks/guards.js';
import { MeasurerFailure } from '../../errors.js';
import { headOf } from '../../loop/state.js';
import type { HotSpot } from '../../measure/contract.js';
import { STEPS } from '../../phases/index.js';
import { git, splitNul } from '../../process/git.js';
import { rulesOf } from '../../profile/index.js';
import { holds } from '../../ratchet/index.js';
import { withErrors } from '../../trial/sampling.js';
import { removeWorktree } from '../../workspace/git-worktrees.js';
import type { Checkout, Workspace } from '../../workspace/workspace.js';
import type { Deltas } from '../landing/remeasure.js';
import type { Run } from '../run.js';
import { type Cause, causesOf } from './causes.js';
import { baseMeasurer } from './own-measurer.js';

export interface Compared {
  holds: boolean;
  kpi_deltas: Deltas;
  regressed: string[];
  /** The hot spots that got worse, for the KPIs that regressed. */
  hot_spots: Cause[];
  /** The files in which the commit differs from the base. */
  changed: string[];
  /** Those of them that do the measuring, and were taken from the base. */
  from_base: string[];
  /** Why the commit could not be measured. */
  failure?: string;
}

async function takeBaseline(run: Run, workspace: Workspace): Promise<void> {
  for (const step of ['prepare', 'guards', 'measurer', 'baseline'] as const) {
    // What a run tells its listeners here is about the changes that it goes on to make.
    const effects = { ...run.resources.effects(run.state, workspace), warn: () => {} };
    for (const happening of await STEPS[step](run.state, effects))
      run.trail.append({ ...happening, at: new Date().toISOString(), active_ms: 0 });
  }
}

async function changedFiles({ trail, state }: Run, commit: string): Promise<string[]> {
  const listed = await git(trail.repository, ['diff-tree', '-r', '-z', '--name-only', headOf(state), commit]);
  return splitNul(listed).map((path) => posix.relative(`/${state.settings.origin?.prefix}`, `/${path}`));
}

async function compare(run: Run, old: Workspace, fresh: Workspace, changed: string[]): Promise<Compared> {
  const { profile, ratchet } = run.state;
  const { guards, sampling } = run.resources.effects(run.state, old);
  const restored = await baseMeasurer(profile, await old.current(), await fresh.current(), changed);
  const files = { changed, from_base: restored.map(({ path }) => path) };
  const show = { before: () => old.current(), after: async () => (await fresh.apply(restored)) as Checkout };
  const listed = { before: run.state.baseline?.snapshot.hot_spots ?? [], after: [] as HotSpot[] };
  let count = 0;
  const sample = (side: keyof typeof show) => async () => {
    run.note(`measuring, sample ${++count}`);
    const checkout = await show[side]();
    const unbuilt = await guards.build(checkout);
    if (unbuilt) throw new MeasurerFailure(`${describeGuard(unbuilt.guard)} ${unbuilt.how}`, unbuilt.output);
    const reading = await sampling.sample(checkout);
    listed[side] = reading.details.hot_spots ?? [];
    return withErrors(reading);
  };
  try {
    const sampler = { before: sample('before'), after: sample('after') };
    const { regressed, comparison } = await holds(rulesOf(profile), ratchet, sampler);
    const worse = Object.entries(comparison.deltas).filter(([name]) => regressed.includes(name));
    const checkouts = { before: await show.before(), after: await show.after() };
    const hot_spots =
      worse.length > 0 ? await causesOf(sampling, checkouts, listed, changed, Object.fromEntries(worse)) : [];
    return { holds: regressed.length === 0, kpi_deltas: comparison.deltas, regressed, hot_spots, ...files };
  } catch (error) {
    if (!(error instanceof MeasurerFailure)) throw error;
    const failure = `${error.message}\n${error.output}`.trimEnd();
    return { holds: false, kpi_deltas: {}, regressed: [], hot_spots: [], ...files, failure };
  }
}

/** The run is new, and starts from the base. No branch is made. */
export function compareWithBase(run: Run, commit: string): Promise<Compared> {
  // Each side is set up for itself, as their dependencies may differ.
  const worktree = (name: string, head: string) =>
    run.resources.worktree({ workFolder: join(run.trail.workFolder, name), head: () => head });
  const [old, fresh] = [worktree('0', headOf(run.state)), worktree('1', commit)];
  return run.own(async () => {
    try {
      await takeBaseline(run, old);
      return await compare(run, old, fresh, await changedFiles(run, commit));
    } finally {
      await removeWorktree(run.trail.repository, run.trail.workFolder);
    }
  });
}
