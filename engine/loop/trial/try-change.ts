import { join } from 'node:path';
import { MeasurerFailure } from '../../measure/instrument.js';
import { compare, holds, judge } from '../../ratchet/index.js';
import { entryAt } from '../../system/files.js';
import { EDITED_MEANWHILE, type FileChange } from '../../workspace/change.js';
import type { Site, Traces } from '../../workspace/workspace.js';
import type { Setback, Trial } from '../events.js';
import { checkPins } from '../pins.js';
import { reportedKpis, reportedValues, standingReports } from '../reported.js';
import type { Run } from '../run.js';
import { snapshotOf } from '../snapshot.js';
import { rulesOf } from '../state.js';
import { isOutput } from './built.js';
import { judgedByReport } from './by-report.js';
import { guardChange } from './guards.js';
import { movedOutOfSight } from './moved.js';
import { OneLook } from './one-look.js';
import { checkPrinted, checkUnaltered, Failed, TrialSampler, withChanges } from './sampler.js';

function fail(setback: Setback | undefined): void {
  if (setback) throw new Failed(setback);
}

/** A count of nothing is no gain. */
async function emptied(run: Run, site: Site, changes: readonly FileChange[]): Promise<Setback | undefined> {
  const isEmpty = ({ after }: FileChange) => !after?.toString('latin1').trim();
  const { inputs = [] } = run.state.prepared.apparatus;
  const code = 'empty_measurement';
  if (
    inputs.length > 0 &&
    inputs.every((input) => changes.some((change) => change.path === input && isEmpty(change)))
  ) {
    return { code, text: `it leaves nothing of ${inputs.slice(0, 3).join(', ')}, which the measurer reads` };
  }
  if (!changes.every(isEmpty)) return undefined;
  const touched = new Set(changes.map(({ path }) => path));
  const isLeft = (path: string) => !touched.has(path) && run.scope.allows(path) && entryAt(join(site.root, path))?.size;
  return (await site.files()).some(isLeft) ? undefined : { code, text: 'it leaves nothing in the scope to measure' };
}

/** Names the likely reason for no gain, where the change counted on files of an earlier sample. */
function cached({ left }: Traces): Setback | undefined {
  const [path] = left.filter(isOutput);
  const text = `it writes ${path} while it is measured. Each sample starts without that, and then there is no gain`;
  return path ? { code: 'cached_answers', text } : undefined;
}

async function guard(run: Run, changes: readonly FileChange[], trial: Trial): Promise<void> {
  if (run.state.prepared.guards.length === 0 && !run.state.guards.first) return;
  const site = await withChanges(run, changes);
  fail(await guardChange(run, () => withChanges(run, changes), changes, trial.guards));
  checkUnaltered(await run.lab.sweep(site), 'the guards');
}

/** Its numbers and its output stay out of the setback, which agents get to read. */
async function holdOut(run: Run, changes: readonly FileChange[], trial: Trial): Promise<void> {
  const { profile, holdout } = run.state;
  if (!profile.holdout || !holdout) return;
  const { command } = profile.holdout;
  const sampler = new TrialSampler(run, changes, (site) => run.lab.sampleHoldout(site, command));
  try {
    const { regressed, comparison } = await holds(rulesOf(profile), holdout, sampler);
    trial.holdout = comparison;
    if (regressed.length === 0) return;
  } catch (error) {
    if (!(error instanceof MeasurerFailure || error instanceof Failed)) throw error;
    const setback = error instanceof Failed ? error.setback : undefined;
    if (setback?.code === 'measurer_broken')
      fail({ code: setback.code, text: 'the holdout fails on the unchanged code' });
    if (setback?.code === 'guard_broken' || setback?.code === 'edited_meanwhile') throw error;
    fail({ code: 'holdout_failed', text: 'the holdout, a second measurement on other input, failed' });
  }
  fail({ code: 'holdout_regressed', text: 'it regressed on the holdout, a second measurement on other input' });
}

/** False while a person's values are awaited. */
async function conduct(run: Run, changes: readonly FileChange[], key: string, trial: Trial): Promise<boolean> {
  const { profile, standing, guards } = run.state;
  const { instrument } = run.lab;
  const site = await withChanges(run, changes);
  fail((await emptied(run, site, changes)) ?? (await instrument.objection(run.lab.bench(site), changes)));
  // Nobody should spend weeks trying out a change that the guards refuse.
  const guardsFirst = guards.first || reportedKpis(profile).length > 0;
  if (guardsFirst) await guard(run, changes, trial);

  const report = await reportedValues(run, key, async () => (await run.lab.sample(site)).values);
  if (!report) return false;
  const reported = { before: standingReports(run), after: report.kpis };
  const look = new OneLook(run, site);
  const sampler = new TrialSampler(
    run,
    changes,
    (at) => look.sample(at),
    reported,
    (sample) => checkPrinted(run, sample),
  );
  const comparison = await compare(rulesOf(profile), standing, sampler, { exact: instrument.isExact });
  const traces = (await look.owed()) ?? sampler.last;
  if (traces) checkUnaltered(traces, 'the measurer');
  const kpis = Object.entries(comparison.deltas).flatMap(([name, { after }]) =>
    after === null ? [] : [[name, after]],
  );
  trial.comparison = comparison;
  trial.snapshot = sampler.last && snapshotOf(run, sampler.last, Object.fromEntries(kpis), report.note);
  if (comparison.missing.length > 0) trial.snapshot?.warnings.push(...(sampler.last?.problems ?? []));
  const { outcome, reason } = judge(rulesOf(profile), comparison);
  if (reason === 'no_gain' && traces) fail(cached(traces));
  if (outcome === 'revert') return true;

  if (!guardsFirst) await guard(run, changes, trial);
  fail(await run.lab.audit(await withChanges(run, changes), changes));
  await holdOut(run, changes, trial);
  fail(await movedOutOfSight(run, changes, comparison));
  // In place, a keep takes the files as they are, and the last sample may have been of the old code.
  if (!run.state.settings.origin) await withChanges(run, changes);
  return true;
}

/** Says whose fault a failed measurement is, by trying the unchanged code too. A hang is not waited for twice. */
async function blameMeasurer(run: Run, changes: readonly FileChange[], failure: MeasurerFailure): Promise<Setback> {
  const { message: text, output, timedOut } = failure;
  if (timedOut) return { code: 'measurer_timeout', text, output };
  try {
    await new TrialSampler(run, changes, (site) => run.lab.sample(site)).before();
    return { code: 'measurer_failed', text, output };
  } catch (error) {
    if (error instanceof Failed) return error.setback;
    throw error;
  }
}

/** Integrity checks, measurement, guards and holdout, until one of them fails. Nothing while a person is asked. */
export async function tryChange(run: Run, changes: readonly FileChange[], key: string): Promise<Trial | undefined> {
  const trial: Trial = { guards: [] };
  checkPins(run);
  try {
    if (!(await conduct(run, changes, key, trial))) return undefined;
  } catch (error) {
    if (error instanceof Failed) trial.setback = error.setback;
    else if (error instanceof MeasurerFailure) trial.setback = await blameMeasurer(run, changes, error);
    else throw error;
  }
  checkPins(run);
  // Whatever the trial showed, it may have shown it of other code.
  const inPlace = run.state.settings.origin ? undefined : await run.lab.sweep(await run.workspace.current());
  if (trial.setback?.code !== EDITED_MEANWHILE.code && !inPlace?.altered.length) return trial;
  return { guards: trial.guards, ...((await judgedByReport(run, key)) ?? { setback: EDITED_MEANWHILE }) };
}
