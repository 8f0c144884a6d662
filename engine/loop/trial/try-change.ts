import { join } from 'node:path';
import { MeasurerFailure } from '../../measure/instrument.js';
import { compare, holds, judge } from '../../ratchet/index.js';
import { entryAt } from '../../system/files.js';
import type { FileChange } from '../../workspace/change.js';
import type { Site } from '../../workspace/workspace.js';
import type { Setback, Trial } from '../events.js';
import { checkPins } from '../pins.js';
import { reportedKpis, reportedValues, standingReports } from '../reported.js';
import type { Run } from '../run.js';
import { snapshotOf } from '../snapshot.js';
import { rulesOf } from '../state.js';
import { blame, runGuards } from './guards.js';
import { checkUnaltered, Failed, TrialSampler, withChanges } from './sampler.js';

function fail(setback: Setback | undefined): void {
  if (setback) throw new Failed(setback);
}

/** A count of nothing is no gain. */
async function emptied(run: Run, site: Site, changes: readonly FileChange[]): Promise<Setback | undefined> {
  if (changes.some(({ after }) => after?.toString('latin1').trim())) return undefined;
  const touched = new Set(changes.map(({ path }) => path));
  const isLeft = (path: string) => !touched.has(path) && run.scope.allows(path) && entryAt(join(site.root, path))?.size;
  if ((await site.files()).some(isLeft)) return undefined;
  return { code: 'empty_measurement', text: 'it leaves nothing in the scope to measure' };
}

async function guard(run: Run, changes: readonly FileChange[], trial: Trial): Promise<void> {
  if (run.state.prepared.guards.length === 0) return;
  const site = await withChanges(run, changes);
  const round = await runGuards(run, site);
  trial.guards = round.results;
  fail(await blame(run, changes, round));
  checkUnaltered(await run.lab.sweep(site), 'the guards');
}

/** Its numbers and its output stay out of the setback, which agents get to read. */
async function holdOut(run: Run, changes: readonly FileChange[], trial: Trial): Promise<void> {
  const { profile, holdout } = run.state;
  if (!profile.holdout || !holdout) return;
  const { command } = profile.holdout;
  const sampler = new TrialSampler(run, changes, (site) => run.lab.sampleHoldout(site, command), {
    before: {},
    after: {},
  });
  try {
    const { regressed, comparison } = await holds(rulesOf(profile), holdout, sampler);
    trial.holdout = comparison;
    if (regressed.length === 0) return;
  } catch (error) {
    if (!(error instanceof MeasurerFailure || error instanceof Failed)) throw error;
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
  const sampler = new TrialSampler(run, changes, (at) => run.lab.sample(at), reported);
  const comparison = await compare(rulesOf(profile), standing, sampler, { exact: instrument.isExact });
  const kpis = Object.entries(comparison.deltas).flatMap(([name, { after }]) =>
    after === null ? [] : [[name, after]],
  );
  trial.comparison = comparison;
  trial.snapshot = sampler.last && snapshotOf(run, sampler.last, Object.fromEntries(kpis), report.note);
  if (comparison.missing.length > 0) trial.snapshot?.warnings.push(...(sampler.last?.problems ?? []));
  if (judge(rulesOf(profile), comparison).outcome === 'revert') return true;

  if (!guardsFirst) await guard(run, changes, trial);
  await holdOut(run, changes, trial);
  return true;
}

/** Integrity checks, measurement, guards and holdout, until one of them fails. Nothing while a person is asked. */
export async function tryChange(run: Run, changes: readonly FileChange[], key: string): Promise<Trial | undefined> {
  const trial: Trial = { guards: [] };
  checkPins(run);
  try {
    if (!(await conduct(run, changes, key, trial))) return undefined;
  } catch (error) {
    if (error instanceof Failed) trial.setback = error.setback;
    else if (error instanceof MeasurerFailure) {
      trial.setback = {
        code: error.timedOut ? 'measurer_timeout' : 'measurer_failed',
        text: error.message,
        output: error.output,
      };
    } else throw error;
  }
  checkPins(run);
  return trial;
}
