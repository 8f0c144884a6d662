import type { Happening } from '../loop/events.js';
import { stopReason } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import type { Effects } from '../trial/effects.js';

/** Moves the branch to what was decided, and sees whether the run is over. Its event has the totals written. */
export async function log(state: RunState, { workspace }: Pick<Effects, 'workspace'>): Promise<Happening[]> {
  if (!state.stop && state.iteration?.decision?.commit) await workspace.current();
  return [{ type: 'logged', stop: state.stop ?? stopReason(state) }];
}
