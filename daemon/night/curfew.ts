import type { Run } from '../../engine/loop/run.js';
import { deadlineOf } from '../../engine/loop/watch.js';

const POLL_MS = 200;
/** What a run gets for its review when its end has passed unseen, as in a machine's sleep. */
const GRACE_MS = 120_000;

/**
 * Ends a run by a time on the clock. The run's own limit counts working time, which stands still while the machine
 * sleeps or the run lies interrupted. Returns its own end.
 */
export function enforceCurfew(run: Run, slot: number, until: number): () => void {
  let graceEnds = 0;
  let lastSeen = 0;
  const check = () => {
    const { state } = run;
    const now = Date.now();
    if (now >= until && lastSeen < until - GRACE_MS / 10) graceEnds = now + GRACE_MS;
    lastSeen = now;
    // The engine knows how much of a time limit to leave for the last comparison and the review.
    const profile = { ...state.profile, limits: { minutes: (until - slot) / 60_000 } };
    const deadline = slot + deadlineOf({ ...state, profile });
    if (now >= Math.max(deadline, state.stop ? graceEnds : 0)) run.watch.interrupt('time');
  };
  check();
  const timer = setInterval(check, POLL_MS);
  return () => clearInterval(timer);
}
