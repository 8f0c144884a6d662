import type { Run } from '../run.js';
import { iterationOf, proposalOf } from '../state.js';
import { tryChange } from '../trial/try-change.js';
import { lostAudition } from './audition.js';

/** Integrity checks, a new measurement, and the guards. */
export async function verify(run: Run): Promise<void> {
  const iteration = iterationOf(run.state);
  const changes = run.blobs.load(proposalOf(iteration)?.change ?? []);
  const trial = lostAudition(run, iteration.chosen ?? 0) ?? (await tryChange(run, changes, 'report'));
  if (trial) run.record({ type: 'verified', trial });
}
