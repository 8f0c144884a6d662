import { Checklist, checksWith } from '../checks/index.js';
import type { Candidate, Evidence, Part } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import { wouldKeep } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { chosenOf, iterationOf } from '../loop/state.js';
import type { Profile } from '../profile/index.js';
import { proposedChange } from '../trial/candidate.js';
import type { Effects } from '../trial/effects.js';
import type { TrialNeeds } from '../trial/trial.js';
import { Trial } from '../trial/trial.js';
import { combined, contentsBefore } from '../workspace/combine.js';

type Needs = TrialNeeds & Pick<Effects, 'trail'>;
type Tried = { candidate: Candidate; evidence: Evidence };

/** No KPI moves less than it did with the step, or for a noisy one, than the worse end of that interval. */
function isAsGood({ kpis }: Profile, without: Evidence, whole: Evidence): boolean {
  return kpis.every(({ name, direction, observational }) => {
    const sign = direction === 'minimize' ? -1 : 1;
    const { delta, interval = [delta ?? 0] } = whole.comparison?.deltas[name] ?? {};
    const least = Math.min(...interval.map((move) => sign * move));
    return observational || sign * (without.comparison?.deltas[name]?.delta ?? 0) >= least;
  });
}

async function tryOnly(state: RunState, effects: Needs, whole: Candidate, steps: Part[]): Promise<Tried | undefined> {
  const { blobs } = effects.trail;
  const load = (some: Part[] = []) => some.map(({ change }) => blobs.load(change));
  const changes = combined(load(steps), contentsBefore(load(whole.steps)));
  if (!changes?.length) return undefined;
  const checks = checksWith(await effects.sampling.measurer.checks());
  if (await new Checklist(checks).run('proposed', await proposedChange(state, effects, changes))) return undefined;
  // Nothing stands now, so what gains too little needs no further checks.
  const profile = { ...state.profile, convergence: { ...state.profile.convergence, lookahead: 0 } };
  const evidence = await new Trial({ ...state, profile }, effects, changes, new Checklist(checks)).run();
  return 'type' in evidence ? undefined : { candidate: { ...whole, steps, change: blobs.store(changes) }, evidence };
}

/** Tries a chain that gained without each of its earlier steps, and leaves out those that it does not need. */
export async function prune(state: RunState, effects: Needs): Promise<Happening[]> {
  const iteration = iterationOf(state);
  const [whole, evidence] = [chosenOf(iteration), iteration.evidence];
  if (!whole?.steps || !evidence) throw new Error('no chain of steps has been tried');
  let best: Tried = { candidate: whole, evidence };
  // The latest first, since an earlier step may be needed by a later one alone.
  for (const step of whole.steps.slice(0, -1).reverse()) {
    effects.note(`trying it without the step of iteration ${step.iteration}`);
    const others = best.candidate.steps?.filter((each) => each !== step) ?? [];
    const tried = await tryOnly(state, effects, whole, others);
    if (tried && wouldKeep(state.profile, tried.evidence) && isAsGood(state.profile, tried.evidence, evidence))
      best = tried;
  }
  effects.trail.checkPins();
  return [{ type: 'pruned', ...best }];
}
