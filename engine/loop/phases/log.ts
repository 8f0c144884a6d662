import type { Run } from '../run.js';
import { stopReason } from '../stopping.js';

/** Moves the branch to what was decided, writes the totals, and sees whether the run is over. */
export async function log(run: Run): Promise<void> {
  if (!run.state.stop && run.state.iteration?.decision?.commit) await run.workspace.current();
  run.record({ type: 'logged', stop: run.state.stop ?? stopReason(run.state) });
}
