import { remove } from '../../system/files.js';
import { formerHolder } from '../../workspace/place.js';
import type { Run } from '../run.js';

/** Leaves the trail, and the branch if anything was kept. */
export async function finish(run: Run): Promise<void> {
  await run.workspace.dispose();
  remove(formerHolder(run.folder, run.project));
  run.record({ type: 'finished' });
}
