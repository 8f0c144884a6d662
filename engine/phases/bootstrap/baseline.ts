import { dirname, join } from 'node:path';
import { KaizenError, MeasurerFailure } from '../../errors.js';
import type { Baseline, Happening } from '../../loop/events.js';
import type { Settings } from '../../loop/settings.js';
import type { RunState } from '../../loop/state.js';
import { describeSensitivity } from '../../measure/advice.js';
import { NO_READING } from '../../measure/contract.js';
import { snapshotOf } from '../../measure/snapshot.js';
import { isAncestor } from '../../process/git.js';
import type { Profile } from '../../profile/index.js';
import { rulesOf } from '../../profile/index.js';
import type { Ratchet } from '../../ratchet/index.js';
import { formatNumber, takeBaseline } from '../../ratchet/index.js';
import { reportOn } from '../../reported/report.js';
import { writeAtomic } from '../../system/files.js';
import type { Asked } from '../../tasks/ask.js';
import type { Places } from '../../trail/places.js';
import { readSummary } from '../../trail/runs.js';
import type { Effects } from '../../trial/effects.js';
import type { Sample } from '../../trial/sampling.js';
import { sandboxAdvice } from '../../workspace/sandbox.js';

type Needs = Pick<Effects, 'trail' | 'workspace' | 'guards' | 'sampling' | 'note' | 'warn'>;

/** Always afresh, and several times over, to learn whether the measurer is noisy. */
export async function takeFirstMeasurement(state: RunState, effects: Needs): Promise<Happening[]> {
  const { workspace, trail, warn } = effects;
  const baseline = await measureBaseline(state, effects).catch(async (error) => {
    if (!(error instanceof MeasurerFailure)) throw error;
    const fix = error.timedOut
      ? 'Raise measurement.timeout, or --timeout.'
      : `Make it work by hand first. ${await workspace.adviceOn(error.output)}`;
    throw new KaizenError(
      'measurer',
      `at the baseline, ${error.message}\n${error.output}`.trimEnd(),
      fix.trimEnd() + sandboxAdvice(state.profile),
    );
  });
  if ('type' in baseline) return [baseline];
  const drift = await describeDrift(state, trail, baseline.ratchet);
  for (const warning of [...baseline.snapshot.warnings.slice(0, 3), ...drift]) warn(warning);
  return [{ type: 'baseline', baseline }];
}

async function measureBaseline(state: RunState, effects: Needs): Promise<Baseline | Asked> {
  const { workspace, guards, sampling, note } = effects;
  const checkout = await workspace.current();
  await guards.build(checkout);
  const report = await reportOn(state, async () => (await sampling.sample(checkout)).values);
  if ('type' in report) return report;

  const taken: Sample[] = [];
  const take = async () => {
    note(`measuring the baseline${taken.length > 0 ? `, sample ${taken.length + 1}` : ''}`);
    taken.push(await sampling.sample(checkout));
    return { ...taken.at(-1)?.values, ...report.kpis };
  };
  const { ratchet, samples, pairs, smallestGains } = await takeBaseline(rulesOf(state.profile), take, {
    exact: sampling.measurer.isExact,
  });
  const last = taken.at(-1) ?? NO_READING;
  sampling.measurer.checkComplete(ratchet.current, last.problems);
  const outputs = new Set(taken.flatMap(({ altered, left }) => [...altered, ...left]));
  const holdout = state.profile.holdout && (await measureHoldout(state.profile, effects, outputs));
  const timesPrinted = (name: string) => Math.max(...taken.map(({ printed }) => printed[name]?.length ?? 0));
  const slowest = { ...last, ms: Math.max(...taken.map(({ ms }) => ms)) };
  const notes = describeSensitivity(state.profile, smallestGains, pairs);
  return {
    snapshot: snapshotOf(state.profile, slowest, ratchet.current, report.note),
    samples,
    ratchet,
    printed: Object.fromEntries(Object.keys(last.printed).map((name) => [name, timesPrinted(name)])),
    units: last.units,
    outputs: [...outputs],
    ...(notes.length > 0 && { sensitivity: { smallest_gain: smallestGains, notes } }),
    holdout,
  };
}

/** Adds the tracked files that it rewrites to `outputs`. The files that it makes go before an agent can read them. */
async function measureHoldout(
  profile: Profile,
  { trail, workspace, sampling, note }: Needs,
  outputs: Set<string>,
): Promise<Baseline['holdout']> {
  // A run's error is shown to a connected model too, so what the holdout printed goes into a file.
  const failure = (message: string, details: string, fix: string) => {
    const path = join(trail.folder, 'holdout-error.txt');
    writeAtomic(path, `${details.trimEnd()}\n`);
    return new KaizenError('measurer', message, `The details are in ${path}. ${fix}${sandboxAdvice(profile)}`);
  };
  const checkout = await workspace.current();
  let hasLeftovers = false;
  const take = async () => {
    const sample = await sampling.sampleHoldout(checkout).catch((error) => {
      if (!(error instanceof MeasurerFailure)) throw error;
      throw failure('the holdout failed', `${error.message}\n${error.output}`, 'Make it work by hand first.');
    });
    for (const path of sample.altered) outputs.add(path);
    hasLeftovers ||= sample.altered.length + sample.left.length > 0;
    return sample;
  };
  note('measuring the holdout');
  const { values, ms, problems } = await take();
  // A holdout need not report every KPI.
  const kpis = profile.kpis.filter(({ name, observational }) => name in values && !observational);
  if (kpis.length === 0) {
    const fix = 'Have it print them under the same names as the measurer does.';
    throw failure('the holdout reports none of the deciding KPIs', problems.join('\n'), fix);
  }
  const first = [values];
  const { ratchet } = await takeBaseline(
    { ...rulesOf(profile), kpis },
    async () => first.pop() ?? (await take()).values,
    { exact: false },
  );
  if (hasLeftovers) await workspace.revert([]);
  return { ms, ratchet };
}

/** The commonest cause of drift, and a harmless one. */
async function lacksPrevious({ previous, origin }: Settings, { folder, project }: Places): Promise<boolean> {
  const earlier = previous && readSummary(join(dirname(folder), previous.run_id));
  if (!origin || !earlier?.branch || !earlier.head_commit || earlier.merged_at) return false;
  return !(await isAncestor(project, earlier.head_commit, origin.commit));
}

/** A warning, if the KPIs are not where the profile's last run left them. */
async function describeDrift(
  { settings, measurer }: RunState,
  places: Places,
  { current, noisy }: Ratchet,
): Promise<string[]> {
  const { previous } = settings;
  const moved = Object.entries(previous?.current ?? {}).flatMap(([name, then]) => {
    const now = current[name];
    const isSame = now === undefined || now === then || (noisy.includes(name) && Math.abs(now / then - 1) < 0.1);
    return isSame ? [] : `${name} ${formatNumber(then, now)} → ${formatNumber(now, then)}`;
  });
  if (moved.length === 0) return [];
  const causes = [
    previous?.measurer_hash && previous.measurer_hash !== measurer?.hash && 'the measurer or scope differs',
    (await lacksPrevious(settings, places)) && 'its commits are not merged, so this run starts without them',
  ].filter(Boolean);
  return [
    `Drift since the end of ${previous?.run_id}${causes.length > 0 ? ` (${causes.join('; ')})` : ''}: ${moved.join(', ')}.`,
  ];
}
