import type { Hypothesis } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { iterationOf, openSpots } from '../loop/state.js';
import type { HotSpot } from '../measure/contract.js';
import { formatNumber } from '../ratchet/index.js';
import type { Answer } from '../tasks/answers.js';
import { ask, replyTo } from '../tasks/ask.js';
import { placeOf } from '../tasks/brief.js';
import { analyzeBrief, iterationsPerAnalysis } from '../tasks/iteration.js';

const fromHotSpot = (spot: HotSpot): Hypothesis => ({
  observation: `${placeOf(spot)} has ${spot.kpi} ${formatNumber(spot.value)}.`,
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
    // Each iteration since has used one hypothesis.
    const hypotheses = analysis.hypotheses.slice(age);
    const note = `This is what is left of the analysis of iteration ${analysis.iteration}.`;
    return [{ type: 'hypothesized', hypotheses, note, from: analysis.iteration }];
  }
  if (!reply) return [ask(state, 'analyze', 'analyze', analyzeBrief(state))];
  if (reply.answer) return [{ type: 'hypothesized', ...reply.answer }];
  const { kind, reason } = reply.failure;
  const spots = openSpots(state).slice(0, Math.max(3, state.settings.candidates));
  const note = kind === 'declined' ? undefined : `The analyzer failed, so this is the engine's own analysis: ${reason}`;
  return [{ type: 'hypothesized', hypotheses: spots.map(fromHotSpot), note }];
}
