import type { Hypothesis } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { iterationOf, openSpots } from '../loop/state.js';
import type { HotSpot } from '../measure/contract.js';
import type { Answer } from '../tasks/answers.js';
import { ask, replyTo } from '../tasks/ask.js';
import { placeOf, weightOf } from '../tasks/brief.js';
import { analyzeBrief, iterationsPerAnalysis } from '../tasks/iteration.js';

const fromHotSpot = (spot: HotSpot): Hypothesis => ({
  observation: `${placeOf(spot)} has ${weightOf({ ...spot, note: spot.note?.match(/^[\d.]+% of the time/)?.[0] })}.`,
  hypothesis: spot.note || `It is among the places that weigh most on ${spot.kpi}.`,
  prediction: `A change there improves ${spot.kpi}.`,
  confidence: 'medium',
});

/** Observation, cause, predicted effect and confidence. Without an analyzer, the hot spots stand in. */
export function hypothesize(state: RunState): Happening[] {
  const { analysis } = state;
  const reply = replyTo<Answer<'analyze'>>(state, 'analyze');
  const age = analysis ? iterationOf(state).number - analysis.iteration : 0;
  if (!reply && analysis && age < iterationsPerAnalysis(state)) {
    // Each iteration since was offered one first. Those come last now, as the proposer may have chosen others.
    const hypotheses = [...analysis.hypotheses.slice(age), ...analysis.hypotheses.slice(0, age)];
    const note = `These are the hypotheses of iteration ${analysis.iteration}.`;
    return [{ type: 'hypothesized', hypotheses, note, from: analysis.iteration }];
  }
  if (!reply) return [ask(state, 'analyze', 'analyze', analyzeBrief(state))];
  if (reply.answer) return [{ type: 'hypothesized', ...reply.answer }];
  const { kind, reason } = reply.failure;
  const spots = openSpots(state).slice(0, Math.max(3, state.settings.candidates));
  const note = kind === 'declined' ? undefined : `The analyzer failed, so this is the engine's own analysis: ${reason}`;
  return [{ type: 'hypothesized', hypotheses: spots.map(fromHotSpot), note }];
}
