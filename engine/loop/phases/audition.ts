import { judge, rank } from '../../ratchet/index.js';
import type { Run } from '../run.js';
import { iterationOf, rulesOf } from '../state.js';
import { tryChange } from '../trial/try-change.js';
import { putOnTrial } from './apply.js';

/** Tries each of several candidates against the same base. The best goes on, to be verified on fresh samples. */
export async function audition(run: Run): Promise<void> {
  const { candidates, auditions } = iterationOf(run.state);
  const viable = [...candidates.entries()].filter(([, { setback }]) => !setback);
  for (const [index, { change }] of viable.length > 1 ? viable : []) {
    if (auditions[index]) continue;
    run.note(`candidate ${index + 1} of ${candidates.length}`);
    await putOnTrial(run, index);
    const trial = await tryChange(run, run.blobs.load(change), `report ${index}`);
    if (!trial) return;
    await run.workspace.revert(run.blobs.load(change));
    run.record({ type: 'auditioned', candidate: index, trial });
  }
  const measured = viable.flatMap(([index]) => {
    const { comparison, setback } = auditions[index] ?? {};
    return comparison && !setback ? [{ index, comparison }] : [];
  });
  const order = rank(
    rulesOf(run.state.profile),
    measured.map(({ comparison }) => comparison),
  );
  // Where none is viable, one that was at least proposed speaks for the iteration.
  const fallback =
    viable[0]?.[0] ??
    Math.max(
      0,
      candidates.findIndex(({ setback }) => setback?.code !== 'agent_failed'),
    );
  run.record({ type: 'chosen', candidate: measured[order[0] ?? 0]?.index ?? fallback });
}

/** A candidate's audition, if it already showed that the candidate will not be kept. */
export function lostAudition(run: Run, index: number) {
  const trial = iterationOf(run.state).auditions[index];
  const isPromising =
    trial?.comparison && !trial.setback && judge(rulesOf(run.state.profile), trial.comparison).outcome !== 'revert';
  return isPromising ? undefined : trial;
}
