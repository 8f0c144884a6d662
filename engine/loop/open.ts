import type { Summary } from '../trail/records.js';
import { findRun, readSummary } from '../trail/runs.js';
import { clearOwner } from '../trail/spare.js';
import { Run, type Toolkit } from './run.js';
import { summarize } from './views/summary.js';
import { writeSummary } from './views/write.js';

/** Opens a run by its id, or the latest. A summary that is damaged or behind is rebuilt from the journal. */
export function openRun(project: string, id: string | undefined, toolkit: Toolkit): Run {
  const run = new Run(findRun(project, id), toolkit);
  const summary = readSummary(run.folder);
  const isStale = !summary || (run.state.step === 'ended' && summary.updated_at !== run.state.updatedAt);
  if (!run.owner && !run.journal.alteredAt && isStale) writeSummary(run);
  // A kill after the last journal line leaves nothing to resume, and so nobody to take the lock over.
  if (run.state.step === 'ended') clearOwner(run.folder);
  return run;
}

export const summaryOf = (run: Run): Summary => summarize(run.state, run.folder, run.project);
