import type { Happening } from '../loop/events.js';
import { nextToTry } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { isChoosing, iterationOf } from '../loop/state.js';
import type { Effects } from '../trial/effects.js';
import { EDITED_MEANWHILE } from '../workspace/change.js';
import { measureKept } from './measure.js';

/** Backs up, then applies all edits or none. */
export async function apply(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'sampling' | 'note' | 'warn'>,
): Promise<Happening[]> {
  const { trail, workspace, note } = effects;
  const iteration = iterationOf(state);
  const index = nextToTry(iteration) ?? 0;
  const { change = [], veto } = iteration.candidates[index] ?? {};
  if (veto) return [{ type: 'applied', veto }];

  // First the journal learns that the candidate may be in the workspace, which also writes its backup.
  if (iteration.onTrial !== index) {
    trail.checkPins();
    // In place, the user may have gone on working since the iteration was measured.
    const ratchet = workspace.isInPlace ? (await measureKept(state, effects)).ratchet : undefined;
    return [{ type: 'applying', candidate: index, ratchet }];
  }
  if (isChoosing(iteration)) note(`candidate ${index + 1} of ${iteration.candidates.length}`);
  const checkout = await workspace.apply(trail.blobs.load(change));
  return [{ type: 'applied', veto: checkout ? undefined : EDITED_MEANWHILE }];
}
