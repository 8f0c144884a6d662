import { dirname, join } from 'node:path';
import { KaizenError } from '../../errors.js';
import { MeasurerFailure } from '../../measure/instrument.js';
import { adviceOnMissing } from '../../measure/once.js';
import { formatNumber, type Standing, takeBaseline } from '../../ratchet/index.js';
import { writeAtomic } from '../../system/files.js';
import { isAncestor } from '../../system/git.js';
import { readSummary } from '../../trail/runs.js';
import { freshCheckoutAdvice } from '../../workspace/included.js';
import type { Baseline } from '../events.js';
import type { Sample } from '../lab.js';
import { reportedValues } from '../reported.js';
import type { Run } from '../run.js';
import { snapshotOf } from '../snapshot.js';
import { rulesOf } from '../state.js';
import { ensureBuilt } from '../trial/guards.js';

function checkWhole(run: Run, standing: Standing, last: Sample | undefined): void {
  const missing = run.state.profile.kpis.filter(
    ({ name, observational }) => !observational && !(name in standing.current),
  );
  if (missing.length === 0) return;
  const names = missing.map(({ name }) => name);
  const message = [`the measurer gave no value for ${names.join(', ')}`, ...(last?.problems ?? [])].join('\n');
  throw new KaizenError('measurer', message, adviceOnMissing(run.lab.instrument.config, names[0]));
}

/** A run's error is shown to a connected model too, so what the holdout printed goes into a file. */
function holdoutError(run: Run, message: string, details: string, fix: string): KaizenError {
  const path = join(run.folder, 'holdout-error.txt');
  writeAtomic(path, `${details.trimEnd()}\n`);
  return new KaizenError('measurer', message, `The details are in ${path}. ${fix}`);
}

async function sampleHoldout(run: Run, outputs: Set<string>): Promise<Baseline['holdout']> {
  const { profile } = run.state;
  if (!profile.holdout) return undefined;
  const { command } = profile.holdout;
  const site = await run.workspace.current();
  const take = async () => {
    const sample = await run.lab.sampleHoldout(site, command).catch((error) => {
      if (!(error instanceof MeasurerFailure)) throw error;
      throw holdoutError(run, 'the holdout failed', `${error.message}\n${error.output}`, 'Make it work by hand first.');
    });
    // The files that it makes are left out, so that they are swept away before an agent can read them.
    for (const path of sample.altered) outputs.add(path);
    if (sample.altered.length + sample.left.length > 0) run.workspace.distrust();
    return sample;
  };
  run.note('measuring the holdout');
  const { values, ms, problems } = await take();
  // A holdout need not report every KPI.
  const kpis = profile.kpis.filter(({ name, observational }) => name in values && !observational);
  if (kpis.length === 0) {
    const fix = 'Have it print them under the same names as the measurer does.';
    throw holdoutError(run, 'the holdout reports none of the deciding KPIs', problems.join('\n'), fix);
  }
  const first = [values];
  const next = async () => first.pop() ?? (await take()).values;
  return { ms, standing: (await takeBaseline({ ...rulesOf(profile), kpis }, next, { exact: false })).standing };
}

/** The commonest cause of drift, and a harmless one. */
async function lacksPrevious({ state: { settings }, folder, project }: Run): Promise<boolean> {
  const earlier = settings.previous && readSummary(join(dirname(folder), settings.previous.run_id));
  if (!settings.origin || !earlier?.branch || !earlier.head_commit || earlier.merged_at) return false;
  return !(await isAncestor(project, earlier.head_commit, settings.origin.commit));
}

async function reportDrift(run: Run, { current, noisy }: Standing): Promise<void> {
  const { settings, measurer } = run.state;
  const { previous } = settings;
  const moved = Object.entries(previous?.current ?? {}).flatMap(([name, then]) => {
    const now = current[name];
    const isSame = now === undefined || now === then || (noisy.includes(name) && Math.abs(now / then - 1) < 0.1);
    return isSame ? [] : `${name} ${formatNumber(then, now)} → ${formatNumber(now, then)}`;
  });
  if (moved.length === 0) return;
  const causes = [
    previous?.measurer_hash && previous.measurer_hash !== measurer?.hash && 'the measurer or scope differs',
    (await lacksPrevious(run)) && 'its commits are not merged, so this run starts without them',
  ].filter(Boolean);
  const why = causes.length > 0 ? ` (${causes.join('; ')})` : '';
  run.warn(`Drift since the end of ${previous?.run_id}${why}: ${moved.join(', ')}.`);
}

async function measureBaseline(run: Run): Promise<Baseline | undefined> {
  const site = await ensureBuilt(run, await run.workspace.current());
  const report = await reportedValues(run, 'baseline', async () => (await run.lab.sample(site)).values);
  if (!report) return undefined;
  const taken: Sample[] = [];
  const next = async () => {
    run.note(`measuring the baseline${taken.length > 0 ? `, sample ${taken.length + 1}` : ''}`);
    taken.push(await run.lab.sample(site));
    return { ...taken.at(-1)?.values, ...report.kpis };
  };
  const { standing, samples } = await takeBaseline(rulesOf(run.state.profile), next, {
    exact: run.lab.instrument.isExact,
  });
  const last = taken.at(-1);
  checkWhole(run, standing, last);
  if (!last) return undefined;
  const outputs = new Set(taken.flatMap(({ altered, left }) => [...altered, ...left]));
  const holdout = await sampleHoldout(run, outputs);
  const times = (name: string) => Math.max(...taken.map(({ printed }) => printed[name]?.length ?? 0));
  const slowest = { ...last, ms: Math.max(...taken.map(({ ms }) => ms)) };
  return {
    snapshot: snapshotOf(run, slowest, standing.current, report.note),
    samples,
    standing,
    printed: Object.fromEntries(Object.keys(last.printed).map((name) => [name, times(name)])),
    units: last.units,
    outputs: [...outputs],
    holdout,
  };
}

/** Always afresh, and several times over, to learn whether the measurer is noisy. */
export async function takeFirstMeasurement(run: Run): Promise<void> {
  const baseline = await measureBaseline(run).catch(async (error) => {
    if (!(error instanceof MeasurerFailure)) throw error;
    const fix = error.timedOut ? 'Raise measurement.timeout, or --timeout.' : 'Make it work by hand first.';
    const message = `at the baseline, ${error.message}\n${error.output}`.trimEnd();
    throw new KaizenError(
      'measurer',
      message,
      run.state.settings.origin && !error.timedOut
        ? `${fix} ${await freshCheckoutAdvice(run.project, run.workspace.root, error.output)}`
        : fix,
    );
  });
  if (!baseline) return;
  for (const warning of baseline.snapshot.warnings.slice(0, 3)) run.warn(warning);
  await reportDrift(run, baseline.standing);
  run.record({ type: 'baseline', baseline });
}
