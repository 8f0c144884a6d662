import { EDITED_MEANWHILE } from '../../workspace/change.js';
import { checkPins } from '../pins.js';
import type { Run } from '../run.js';
import { iterationOf } from '../state.js';
import { remeasure } from '../trial/remeasure.js';

/** Records that a candidate may be in the workspace from now on, which also writes its backup. */
export async function putOnTrial(run: Run, candidate: number): Promise<void> {
  if (iterationOf(run.state).onTrial === candidate) return;
  checkPins(run);
  // In place, the user may have gone on working since the iteration was measured.
  const { standing } = run.state.settings.origin ? { standing: undefined } : await remeasure(run);
  run.record({ type: 'applying', candidate, standing });
}

/** Backs up, then applies all edits or none. Scope and syntax were checked as the proposal came in. */
export async function apply(run: Run): Promise<void> {
  const { candidates, chosen = 0 } = iterationOf(run.state);
  const { change = [], setback } = candidates[chosen] ?? {};
  if (setback) return run.record({ type: 'applied', setback });
  await putOnTrial(run, chosen);
  const site = await run.workspace.apply(run.blobs.load(change));
  run.record({ type: 'applied', setback: site ? undefined : EDITED_MEANWHILE });
}
