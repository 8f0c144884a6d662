// What the evidence says of an iteration's candidates, and what later iterations inherit from those that are not kept.

import type { Profile } from '../profile/index.js';
import { rulesOf } from '../profile/index.js';
import { judge } from '../ratchet/index.js';
import { oneLine } from '../system/text.js';
import type { Veto } from '../workspace/change.js';
import type { Candidate, DeadEnd, Decision, Evidence, Part, Waiting } from './change.js';
import { heldAfter, ownPart } from './lookahead.js';
import { reasonIs } from './reasons.js';
import type { RunState } from './state.js';
import { iterationOf } from './state.js';

export type Ruling = Pick<Decision, 'decision' | 'reason' | 'reasoning' | 'held'>;

export function vetoed({ code, text }: Veto): Ruling {
  const sentence = text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/\.?$/, '.');
  return { decision: 'revert', reason: code, reasoning: sentence };
}

/** What the evidence says by itself. A trade-off comes back as a revert with the reason `tradeoff`. */
export function rulingOn(profile: Profile, candidate: Candidate | undefined, evidence: Evidence | undefined): Ruling {
  const veto = candidate?.veto ?? evidence?.veto;
  if (veto) return vetoed(veto);
  if (!evidence?.comparison)
    return vetoed({ code: 'interrupted', text: 'the run stopped before the change was verified' });
  const { outcome, reason, reasoning } = judge(rulesOf(profile), evidence.comparison);
  return { decision: outcome === 'keep' ? 'keep' : 'revert', reason, reasoning };
}

const deadEnd = ({ settings }: RunState, { iteration, title, change }: Part, reason: string, why: string): DeadEnd => ({
  run_id: settings.run_id,
  iteration,
  title,
  files: change.slice(0, 3).map(({ path }) => path),
  reason,
  why: oneLine(why, 300),
});

/** They have no fingerprint, since another second step may make a gain of them. */
function droppedSteps(state: RunState, ruling: Ruling): DeadEnd[] {
  if (ruling.decision === 'keep' || heldAfter(state, ruling)) return [];
  const why = 'It gained too little, also with what was built on it.';
  return state.held?.steps.map((step) => deadEnd(state, step, 'no_gain', why)) ?? [];
}

/** The dead ends, and the changes that get another try. */
export function leftBehind(state: RunState, ofChosen: Ruling): { dead_ends: DeadEnd[]; waiting: Waiting[] } {
  const iteration = iterationOf(state);
  const { candidates, firstTrials, evidence, chosen = 0 } = iteration;
  const [deadEnds, waiting]: [DeadEnd[], Waiting[]] = [droppedSteps(state, ofChosen), []];
  for (const [index, candidate] of candidates.entries()) {
    const found = index === chosen ? evidence : firstTrials[index];
    const { decision, reason, reasoning } = index === chosen ? ofChosen : rulingOn(state.profile, candidate, found);
    const part = ownPart(iteration, candidate);
    if (decision === 'keep' && index !== chosen) waiting.push({ ...part, why: 'runner_up' });
    if (reason === 'unclear' && !candidate.retry_of) waiting.push({ ...part, why: 'unclear' });
    if (decision === 'keep' || reasonIs('inconclusive', reason)) continue;
    // A veto before the trial costs nothing to repeat, and the scope may be another one next time.
    const isSettled = reason !== 'unclear' && (!candidate.veto || reason === 'rejected');
    deadEnds.push({
      ...deadEnd(state, part, reason, reasoning),
      output: found?.veto?.output?.split('\n').slice(-8).join('\n').slice(-700),
      unclear: reason === 'unclear' || undefined,
      patch_id: candidate.patch_id,
      fingerprint: isSettled ? candidate.fingerprint : undefined,
    });
  }
  return { dead_ends: deadEnds, waiting };
}
