// A run measured each change on top of the ones before it. Any other combination has to be measured before it lands.
import { describeGuard } from '../../checks/guards.js';
import { KaizenError, MeasurerFailure } from '../../errors.js';
import type { KeptChange, RunState } from '../../loop/state.js';
import { automatedKpis, rulesOf } from '../../profile/index.js';
import type { Comparison, Rules, Sampler } from '../../ratchet/index.js';
import { compareEnds, describeDelta, holds, takeBaseline } from '../../ratchet/index.js';
import type { Keep } from '../../trail/keeps.js';
import type { Effects } from '../../trial/effects.js';
import { withErrors } from '../../trial/sampling.js';
import type { Checkout } from '../../workspace/workspace.js';
import type { Run } from '../run.js';

export type Deltas = Comparison['deltas'];
type Side = 'before' | 'after';
type Sides = Record<Side, () => Promise<Checkout>>;

async function withCheckouts<T>(
  { trail, resources, state }: Run,
  commits: Record<Side, string>,
  work: (effects: Effects, sides: Sides) => Promise<T>,
): Promise<T> {
  // The run's lock keeps `kaizen verify` out of its folder meanwhile.
  const workspace = resources.worktree({ workFolder: `${trail.workFolder}-verify`, head: () => commits.after });
  await workspace.dispose();
  try {
    const sides = { before: () => workspace.at(commits.before), after: () => workspace.current() };
    return await work(resources.effects(state, workspace), sides);
  } finally {
    await workspace.dispose();
  }
}

function samplerOf({ sampling, note }: Effects, sides: Sides): Sampler {
  let count = 0;
  const sample = (side: Side) => async () => {
    note(`measuring again, sample ${++count}`);
    return withErrors(await sampling.buildAndSample(await sides[side]()));
  };
  return { before: sample('before'), after: sample('after') };
}

const measuredRules = ({ profile }: RunState): Rules => ({ ...rulesOf(profile), kpis: automatedKpis(profile) });

async function totalOf(state: RunState, sampler: Sampler): Promise<Comparison | undefined> {
  const rules = measuredRules(state);
  return rules.kpis.length > 0
    ? compareEnds(rules, { ...state.ratchet, current: await sampler.after() }, sampler)
    : undefined;
}

async function failingGuard({ guards, sampling }: Effects, sides: Sides): Promise<string | undefined> {
  const checkout = await sides.after();
  const { failure } = await guards.run(checkout);
  await sampling.cleanUp(checkout);
  if (!failure) return undefined;
  const isOld = (await guards.run(await sides.before())).failure?.guard.name === failure.guard.name;
  return `${describeGuard(failure.guard)} ${failure.how}${isOld ? ', as it does without these changes' : ''}\n${failure.output}`;
}

/** The KPIs that lost more than their tolerance, other than those whose loss the run knowingly kept. */
async function newLosses(state: RunState, kept: KeptChange[], total: Comparison, sampler: Sampler) {
  const rules = measuredRules(state);
  const first = rules.kpis.find(({ observational }) => !observational)?.name;
  const mayLose = (name: string) =>
    kept.some(({ deltas }) => deltas[name]?.direction === 'regressed') ||
    (rules.strategy === 'greedy' && name !== first && !total.deltas[name]?.partOf);
  const lost = Object.entries(total.deltas)
    .filter(([name, { direction, observational }]) => direction === 'regressed' && !observational && !mayLose(name))
    .map(([name]) => name);
  if (!lost.some((name) => total.noisy.includes(name))) return lost;
  // The total shows any loss that is clear, however small. The test for a regression also weighs its size.
  const kpis = rules.kpis.filter(
    ({ name }) => !mayLose(name) || lost.some((each) => total.deltas[each]?.partOf === name),
  );
  const { ratchet } = await takeBaseline({ ...rules, kpis }, sampler.before, { exact: false });
  return (await holds({ ...rules, kpis }, ratchet, sampler)).regressed.filter((name) => lost.includes(name));
}

/** The KPIs that the changes were kept for, if none of them gains any more. Noise may hide a gain, so it proves nothing. */
function vanishedGains({ profile }: RunState, kept: KeptChange[], { deltas, noisy }: Comparison): string[] {
  const gained = automatedKpis(profile).filter(
    ({ name, observational }) => !observational && kept.some((keep) => keep.deltas[name]?.direction === 'improved'),
  );
  const isGone = gained.every(
    ({ name, direction }) =>
      !noisy.includes(name) && (deltas[name]?.delta ?? 0) * (direction === 'minimize' ? -1 : 1) <= 0,
  );
  return isGone ? gained.map(({ name }) => name) : [];
}

/**
 * Guards and measures the commit `after`, which is `before` with these keeps. Throws, with this fix, if a guard fails,
 * a KPI regressed or the gain is gone.
 */
export function remeasure(
  run: Run,
  commits: Record<Side, string>,
  keeps: readonly Keep[],
  fix: string,
): Promise<Deltas> {
  const { state, id } = run;
  const kept = state.kept.filter(({ iteration }) =>
    keeps.some((keep) => keep.run_id === id && keep.iteration === iteration),
  );
  const refusal = (code: 'guard' | 'measurer', why: string) =>
    new KaizenError(code, `the result was checked again, and ${why}`.trimEnd(), fix);
  return withCheckouts(run, commits, async (effects, sides) => {
    const failure = await failingGuard(effects, sides);
    if (failure) throw refusal('guard', failure);
    const sampler = samplerOf(effects, sides);
    const total = await totalOf(state, sampler);
    if (!total) return {};
    if (total.missing.length > 0) throw refusal('measurer', `it has no value for ${total.missing.join(', ')}`);
    const lines = (names: string[]) =>
      names.flatMap((name) => (total.deltas[name] ? `\n${describeDelta(name, total.deltas[name])}` : [])).join('');
    const lost = await newLosses(state, kept, total, sampler);
    if (lost.length > 0) throw refusal('measurer', `it is worse${lines(lost)}`);
    const gone = vanishedGains(state, kept, total);
    if (gone.length > 0) throw refusal('measurer', `the gain is gone${lines(gone)}`);
    return total.deltas;
  }).catch((error) => {
    throw error instanceof MeasurerFailure ? refusal('measurer', `${error.message}\n${error.output}`) : error;
  });
}

/** Only measures. */
export const measureBetween = (run: Run, commits: Record<Side, string>): Promise<Deltas | undefined> =>
  withCheckouts(run, commits, async (effects, sides) => (await totalOf(run.state, samplerOf(effects, sides)))?.deltas);
