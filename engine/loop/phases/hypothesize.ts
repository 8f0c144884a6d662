import type { HotSpot } from '../../measure/contract.js';
import { formatNumber } from '../../ratchet/index.js';
import { ask } from '../ask.js';
import { analyzeBrief } from '../briefs/iteration.js';
import { placeOf } from '../briefs/parts.js';
import type { Run } from '../run.js';
import { iterationOf } from '../state.js';
import type { Hypothesis } from '../tasks.js';

const fromHotSpot = (spot: HotSpot): Hypothesis => ({
  observation: `${placeOf(spot)} has ${spot.kpi} ${formatNumber(spot.value)}.`,
  hypothesis: spot.note ?? `It is among the places that weigh most on ${spot.kpi}.`,
  prediction: `A change there improves ${spot.kpi}.`,
  confidence: 'medium',
});

/** Observation, cause, predicted effect and confidence. Without an analyzer, the hot spots stand in. */
export async function hypothesize(run: Run): Promise<void> {
  const reply = ask(run, 'analyze', 'analyze', () => analyzeBrief(run));
  if (!reply) return;
  if (reply.answer) return run.record({ type: 'hypothesized', ...reply.answer });
  const { kind, reason } = reply.failure;
  const spots = iterationOf(run.state).snapshot.hot_spots.slice(0, Math.max(3, run.state.settings.candidates));
  const note = kind === 'declined' ? undefined : `The analyzer failed, so this is the engine's own analysis: ${reason}`;
  run.record({ type: 'hypothesized', hypotheses: spots.map(fromHotSpot), note });
}
