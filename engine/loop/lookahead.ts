// Changes that gain too little, and stand for a few iterations as a base for the next. They are never committed by
// themselves: each later candidate holds them, and is compared with the last keep.

import { reportedKpis } from '../profile/index.js';
import type { Decision, Part } from './change.js';
import type { Iteration, RunState } from './state.js';
import { chosenOf, iterationOf } from './state.js';

/** How many iterations may still build on the steps, after the one in hand. */
export function iterationsLeft(state: RunState): number {
  const { number } = iterationOf(state);
  return (state.held?.steps[0]?.iteration ?? number) + (state.profile.convergence.lookahead ?? 0) - number;
}

/** Whether a change that is not kept for this reason may stand, if it passes every check. */
export const mayStand = (state: RunState, reason: string): boolean =>
  (reason === 'no_gain' || reason === 'unclear') &&
  iterationsLeft(state) > 0 &&
  !state.stop &&
  reportedKpis(state.profile).length === 0;

/** Unlike a greedy keep, a step that stands may not regress any KPI. */
export function stands(state: RunState, reason: string): boolean {
  const deltas = Object.values(iterationOf(state).evidence?.comparison?.deltas ?? {});
  return mayStand(state, reason) && deltas.every((delta) => delta.direction !== 'regressed' || delta.observational);
}

/** What a candidate changes by itself, without the steps that it builds on. */
export function ownPart(iteration: Iteration, candidate = chosenOf(iteration)): Part {
  const { title = '', change = [], steps } = candidate ?? {};
  return steps?.at(-1) ?? { iteration: iteration.number, title, change };
}

export function heldAfter(state: RunState, { decision, held }: Pick<Decision, 'decision' | 'held'>): RunState['held'] {
  const iteration = iterationOf(state);
  const { steps = [ownPart(iteration)], change = [] } = chosenOf(iteration) ?? {};
  if (held) return { steps, change };
  return decision === 'revert' && iterationsLeft(state) > 0 ? state.held : undefined;
}
