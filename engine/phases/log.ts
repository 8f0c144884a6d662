import type { Happening } from '../loop/events.js';
import { stopReason } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { nameOfSpot, openSpots } from '../loop/state.js';
import type { Effects } from '../trial/effects.js';

/** Moves the branch to what was decided, and sees whether the run is over. Recording `logged` writes the totals. */
export async function log(
  state: RunState,
  { workspace, warn }: Pick<Effects, 'workspace' | 'warn'>,
): Promise<Happening[]> {
  if (state.stop) return [{ type: 'logged', stop: state.stop }];
  // The workspace follows the journal, so asking for the current code moves the branch.
  if (state.iteration?.decision?.commit) await workspace.current();
  const stop = stopReason(state);
  if (stop?.reason === 'patience_exceeded' && state.settings.keep_going) {
    const [spent, another] = new Set(openSpots(state).map(nameOfSpot));
    if (spent && another) return [{ type: 'moved_on', from: spent }];
    if (!spent) warn('The measurer names no hot spots, so --keep-going had nowhere to move on to. Raise --patience.');
  }
  return [{ type: 'logged', stop }];
}
