import type { Waiting } from './change.js';
import type { RunState } from './state.js';

/**
 * The waiting changes that the next iteration tries, in place of asking an agent. A runner-up comes at once. An unclear
 * change waits for a second one, since together they are easier to see, or else until patience is spent.
 */
export function dueForRetry({ waiting, patience, profile }: RunState): Waiting[] {
  const runnerUp = waiting.find(({ why }) => why === 'runner_up');
  if (runnerUp) return [runnerUp];
  return waiting.length > 1 || patience >= profile.convergence.patience ? waiting : [];
}
