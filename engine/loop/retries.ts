import type { Waiting } from './change.js';
import type { RunState } from './state.js';

/**
 * The waiting changes that the next iteration tries, in place of asking an agent. A runner-up comes at once. An unclear
 * change waits for a second one, since together they are easier to see, or else until patience is spent.
 */
export function dueForRetry({ waiting, patience, profile, agent }: RunState): Waiting[] {
  // The search for knobs makes its own use of such results.
  if (profile.knobs && agent.name === 'builtin') return [];
  const runnerUp = waiting.find(({ why }) => why === 'runner_up');
  if (runnerUp) return [runnerUp];
  return waiting.length > 1 || patience >= profile.convergence.patience ? waiting : [];
}
