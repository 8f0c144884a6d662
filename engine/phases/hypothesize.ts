import type { Hypothesis } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { iterationOf } from '../loop/state.js';
import type { HotSpot } from '../measure/contract.js';
import { formatNumber } from '../ratchet/index.js';
import type { Answer } from '../tasks/answers.js';
import { ask, replyTo } from '../tasks/ask.js';
import { placeOf } from '../tasks/brief.js';
import { analyzeBrief } from '../tasks/iteration.js';

const fromHotSpot = (spot: HotSpot): Hypothesis => ({
  observation: `${placeOf(spot)} has ${spot.kpi} ${formatNumber(spot.value)}.`,
  hypothesis: spot.note || `It is among the places that weigh most on ${spot.kpi}.`,
  prediction: `A change there improves ${spot.kpi}.`,
  confidence: 'medium',
});

/** Observation, cause, predicted effect and confidence. Without an analyzer, the hot spots stand in. */
export function hypothesize(state: RunState): Happening[] {
  const reply = replyTo<Answer<'analyze'>>(state, 'analyze');
  if (!reply) return [ask(state, 'analyze', 'analyze', analyzeBrief(state))];
  if (reply.answer) return [{ type: 'hypothesized', ...reply.answer }];
  const { kind, reason } = reply.failure;
  const spots = iterationOf(state).snapshot.hot_spots.slice(0, Math.max(3, state.settings.candidates));
  const note = kind === 'declined' ? undefined : `The analyzer failed, so this is the engine's own analysis: ${reason}`;
  return [{ type: 'hypothesized', hypotheses: spots.map(fromHotSpot), note }];
}
