import { Checklist, checksWith } from '../checks/index.js';
import type { Evidence } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import { viableIn } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { isChoosing, iterationOf } from '../loop/state.js';
import type { Profile } from '../profile/index.js';
import { rulesOf } from '../profile/index.js';
import { judge, rank } from '../ratchet/index.js';
import type { Effects } from '../trial/effects.js';
import type { TrialNeeds } from '../trial/trial.js';
import { Trial } from '../trial/trial.js';

/** Checks, a new measurement, and the guards. */
export async function verify(state: RunState, effects: TrialNeeds & Pick<Effects, 'trail'>): Promise<Happening[]> {
  const { trail, workspace, sampling } = effects;
  const iteration = iterationOf(state);
  const { onTrial = 0, candidates, firstTrials } = iteration;
  // The best of several candidates is tried again, unless it has lost already.
  const first = firstTrials[onTrial];
  if (first && !mayBeKept(state.profile, first)) return [{ type: 'verified', evidence: first }];

  const changes = trail.blobs.load(candidates[onTrial]?.change ?? []);
  trail.checkPins();
  const result = await new Trial(
    state,
    effects,
    changes,
    new Checklist(checksWith(await sampling.measurer.checks())),
  ).run();
  if ('type' in result) return [result];
  trail.checkPins();
  if (isChoosing(iteration)) await workspace.revert(changes);
  return [{ type: 'verified', evidence: result }];
}

const mayBeKept = (profile: Profile, { comparison, veto }: Evidence): boolean =>
  comparison !== undefined && !veto && judge(rulesOf(profile), comparison).outcome !== 'revert';

/** The best of several candidates. It is partly the luckiest, so it goes through APPLY and VERIFY again. */
export function choose(state: RunState): Happening[] {
  const iteration = iterationOf(state);
  if (iteration.isRepaired) return [{ type: 'chosen', candidate: iteration.candidates.length - 1 }];
  const viable = viableIn(iteration);
  const measured = viable.flatMap((index) => {
    const { comparison, veto } = iteration.firstTrials[index] ?? {};
    return comparison && !veto ? [{ index, comparison }] : [];
  });
  const [best = 0] = rank(
    rulesOf(state.profile),
    measured.map(({ comparison }) => comparison),
  );
  // Where none is viable, one that was at least proposed speaks for the iteration.
  const proposed = iteration.candidates.findIndex(({ veto }) => veto?.code !== 'agent_failed');
  return [{ type: 'chosen', candidate: measured[best]?.index ?? viable[0] ?? Math.max(0, proposed) }];
}
