import type { Run } from '../run.js';

/** Leaves the trail, and the branch if anything was kept. */
export async function finish(run: Run): Promise<void> {
  await run.workspace.dispose();
  run.record({ type: 'finished' });
}
