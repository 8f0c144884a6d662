import { checkPins } from '../pins.js';
import type { Run } from '../run.js';
import { stopReason } from '../stopping.js';
import { remeasure } from '../trial/remeasure.js';

/** The KPIs now; reused when the measurer is deterministic and nothing has changed. */
export async function measure(run: Run): Promise<void> {
  const { latest, standing, settings, completed, iteration: last } = run.state;
  const stop = completed === 0 && stopReason(run.state);
  if (stop) return run.record({ type: 'stopped', stop });
  checkPins(run);
  const isKnown = completed === 0 || (settings.origin && standing.noisy.length === 0);
  const reused = isKnown && latest && { ...latest, timestamp: new Date().toISOString(), reused: true as const };
  const taken = reused ? { snapshot: reused } : await remeasure(run);
  // A person's newest note goes on to the briefs, also where the change that it is about was taken back.
  const note = (last?.trial?.snapshot ?? last?.snapshot ?? latest)?.note;
  run.record({ type: 'measured', iteration: completed + 1, ...taken, snapshot: { ...taken.snapshot, note } });
}
