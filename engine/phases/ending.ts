// After the last iteration: the total, and the removal of the workspace.

import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { headOf } from '../loop/state.js';
import { automatedKpis, rulesOf } from '../profile/index.js';
import { compareEnds } from '../ratchet/index.js';
import { remove } from '../system/files.js';
import { saveLessons } from '../trail/lessons.js';
import type { Effects } from '../trial/effects.js';
import { unlessFailed, withErrors } from '../trial/sampling.js';
import { formerWorkFolder } from '../workspace/place.js';
import type { Checkout } from '../workspace/workspace.js';
import { profileOfKept } from './measure.js';

/** The estimates behind noisy keeps run high, so the total comes from a fresh comparison of the two ends. */
export async function conclude(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'sampling' | 'note' | 'warn'>,
): Promise<Happening[]> {
  const { workspace, sampling, note, warn } = effects;
  const { kept, ratchet, profile, isCutShort, stop } = state;
  const mayRun = !isCutShort && stop?.reason !== 'adversarial_flag';
  // No iteration follows the last keep, and the report shows its flame graph.
  if (kept.length > 0 && mayRun) await profileOfKept(state, effects);
  if (kept.length === 0 || ratchet.noisy.length === 0) return [{ type: 'concluded' }];
  let count = 0;
  const sample = async (checkout: Checkout) => {
    note(`comparing the first commit with the last, sample ${++count}`);
    return withErrors(await sampling.buildAndSample(checkout));
  };
  const at = mayRun ? workspace.at?.bind(workspace) : undefined;
  const sampler = at && {
    before: () => at(headOf(state, kept.length)).then(sample),
    after: () => workspace.current().then(sample),
  };
  const total =
    sampler &&
    (await unlessFailed(compareEnds({ ...rulesOf(profile), kpis: automatedKpis(profile) }, ratchet, sampler)));
  if (!total) warn('The first and last code were not compared afresh, so the total of a noisy KPI is rough.');
  return [{ type: 'concluded', total }];
}

/** Leaves the trail and the lessons, and the branch if anything was kept. */
export async function finish(
  state: RunState,
  { trail, workspace }: Pick<Effects, 'trail' | 'workspace'>,
): Promise<Happening[]> {
  saveLessons(state, trail);
  await workspace.dispose();
  remove(formerWorkFolder(trail.folder, trail.project));
  return [{ type: 'finished' }];
}
