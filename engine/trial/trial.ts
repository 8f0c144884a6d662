import type { Change, CommandRun } from '../checks/check.js';
import type { Checklist } from '../checks/index.js';
import { MeasurerFailure } from '../errors.js';
import type { Evidence } from '../loop/change.js';
import { mayStand } from '../loop/lookahead.js';
import type { RunState } from '../loop/state.js';
import { NO_READING } from '../measure/contract.js';
import { snapshotOf } from '../measure/snapshot.js';
import { reportedKpis, rulesOf } from '../profile/index.js';
import type { Comparison, Ratchet } from '../ratchet/index.js';
import { compare, holds, judge } from '../ratchet/index.js';
import type { Report } from '../reported/report.js';
import { evidenceOfReport, keptReport, reportOn } from '../reported/report.js';
import type { Asked } from '../tasks/ask.js';
import type { FileChange, Veto } from '../workspace/change.js';
import { EDITED_MEANWHILE } from '../workspace/change.js';
import type { Checkout, Leftovers } from '../workspace/workspace.js';
import { changeIn } from './candidate.js';
import type { Effects } from './effects.js';
import { compareBehaviour } from './replay.js';
import type { Sample } from './sampling.js';
import { NO_LEFTOVERS, unlessFailed, withErrors } from './sampling.js';
import { applied, samplerFor, Vetoed, withOneCleanUp } from './sides.js';

export type TrialNeeds = Pick<Effects, 'workspace' | 'guards' | 'sampling' | 'shell' | 'trail' | 'note'>;

/** From a candidate to its evidence: checks, measurement, guards and holdout, until one of them says no. */
export class Trial {
  private readonly found: Evidence = { guards: [] };

  constructor(
    private readonly state: RunState,
    private readonly use: TrialNeeds,
    private readonly changes: readonly FileChange[],
    private readonly checklist: Checklist,
  ) {}

  /** The evidence, or the question for a person who has yet to report the values. */
  async run(): Promise<Evidence | Asked> {
    const { workspace, sampling } = this.use;
    const result = await this.orVeto(() => this.inOrder());
    if (result && 'type' in result) return result;
    const evidence = { ...this.found, checks: this.checklist.results, veto: result };
    // In place, the user may have edited the files during the trial, which then says nothing about the change.
    const isEdited = workspace.isInPlace && (await sampling.cleanUp(await workspace.current())).altered.length > 0;
    if (!isEdited && result?.code !== EDITED_MEANWHILE.code) return evidence;
    return { guards: evidence.guards, ...((await evidenceOfReport(this.state)) ?? { veto: EDITED_MEANWHILE }) };
  }

  /** Only the checks, for a change whose comparison is known. */
  recheck(comparison: Comparison): Promise<Veto | undefined> {
    return this.orVeto(
      async () => (await this.checkApplied()) ?? (await this.checkBehaviour()) ?? this.checkGain(comparison),
    );
  }

  private async inOrder(): Promise<Veto | Asked | undefined> {
    const { profile, guards } = this.state;
    // Nobody should spend weeks trying out a change that the guards refuse.
    const isGuardedFirst = guards.first || reportedKpis(profile).length > 0;
    const early = (await this.checkApplied()) ?? (isGuardedFirst ? await this.checkBehaviour() : undefined);
    if (early) return early;

    const report = await reportOn(this.state, async () => (await this.use.sampling.sample(await this.apply())).values);
    if ('type' in report) return report;
    const { comparison, leftovers } = await this.measure(report);
    const { outcome, reason } = judge(rulesOf(profile), comparison);
    const isIdle = reason === 'no_gain' || reason === 'unclear';
    const cached = isIdle ? await this.checklist.run('no gain', leftovers) : undefined;
    if (cached || (outcome === 'revert' && !mayStand(this.state, reason))) return cached;

    const late = (isGuardedFirst ? undefined : await this.checkBehaviour()) ?? (await this.checkGain(comparison));
    // In place, a keep takes the files as they are, and the last sample may have been of the old code.
    if (!late && this.use.workspace.isInPlace) await this.apply();
    return late;
  }

  private async measure(report: Report): Promise<{ comparison: Comparison; leftovers: Leftovers }> {
    const { state, use } = this;
    const { profile, ratchet, baseline } = state;
    const { isExact } = use.sampling.measurer;
    const isSteady = !use.workspace.isInPlace && ratchet.noisy.length === 0 && !isExact;
    const quick = isSteady ? withOneCleanUp(use.sampling, await this.apply()) : undefined;
    let last: Sample = { ...NO_READING, ...NO_LEFTOVERS };
    const sampler = samplerFor(state, use, this.changes, {
      before: async (checkout) => ({ ...withErrors(await use.sampling.sample(checkout)), ...keptReport(state) }),
      after: async (checkout) => {
        last = await (quick?.sample() ?? use.sampling.sample(checkout));
        await this.checkRun({
          ...last,
          by: 'the measurer',
          printed: { now: last.printed, atBaseline: baseline?.printed ?? {} },
        });
        return { ...withErrors(last), ...report.kpis };
      },
    });
    const comparison = await compare(rulesOf(profile), ratchet, sampler, { exact: isExact });
    const { altered, left } = (await quick?.owed()) ?? last;
    await this.checkRun({ altered, left, by: 'the measurer' });

    const kpis = Object.entries(comparison.deltas).flatMap(([name, { after }]) =>
      after === null ? [] : [[name, after]],
    );
    const snapshot = snapshotOf(profile, last, Object.fromEntries(kpis), report.note);
    if (comparison.missing.length > 0) snapshot.warnings.push(...last.problems);
    Object.assign(this.found, { comparison, snapshot });
    return { comparison, leftovers: { altered, left } };
  }

  private async checkApplied(): Promise<Veto | undefined> {
    return this.checklist.run('applied', await this.change());
  }

  private async checkRun(run: CommandRun): Promise<void> {
    const veto = await this.checklist.run('ran', run);
    if (veto) throw new Vetoed(veto);
  }

  private async checkBehaviour(): Promise<Veto | undefined> {
    const { workspace, guards, sampling } = this.use;
    const reverted = () => workspace.revert(this.changes).then(() => workspace.current());
    const runGuards = async () => {
      if (this.state.prepared.guards.length === 0 && !this.state.guards.first) return undefined;
      const failure = await guards.test({ changed: () => this.apply(), reverted }, this.found.guards);
      if (failure === 'edited') throw new Vetoed(EDITED_MEANWHILE);
      if (!failure) await this.checkRun({ ...(await sampling.cleanUp(checkout)), by: 'the guards' });
      return failure;
    };
    const checkout = await this.apply();
    return this.checklist.run('behaviour', { ...changeIn(this.state, sampling, checkout, this.changes), runGuards });
  }

  private async checkGain(comparison: Comparison): Promise<Veto | undefined> {
    const { workspace, guards, sampling, note } = this.use;
    const { holdout } = this.state;
    const measure = async (changes: readonly FileChange[]) => {
      const checkout = await applied(workspace, changes);
      return (await guards.build(checkout)) ? undefined : (await unlessFailed(sampling.sample(checkout)))?.values;
    };
    const passesGuards = async (changes: readonly FileChange[]) => {
      const checkout = await applied(workspace, changes);
      const { failure } = await guards.run(checkout);
      await sampling.cleanUp(checkout);
      return !failure;
    };
    return this.checklist.run('gain', {
      ...(await this.change()),
      comparison,
      note,
      compareBehaviour:
        this.state.profile.behaviour &&
        (async () => (this.found.behaviour = await compareBehaviour(this.state, this.use, this.changes))),
      compareHoldout: holdout && (() => this.compareHoldout(holdout)),
      // In place, a kill would leave the other changes in the user's files.
      ...(!workspace.isInPlace && { measure, passesGuards }),
      guardResults: this.found.guards,
      inCopy: async (work) => {
        note('checking that the gain is real');
        return sampling.audit(await this.apply(), this.changes, work);
      },
    });
  }

  private async compareHoldout(ratchet: Ratchet): Promise<string[] | Veto> {
    const take = async (checkout: Checkout) => withErrors(await this.use.sampling.sampleHoldout(checkout));
    const after = async (checkout: Checkout) => {
      const sample = await this.use.sampling.sampleHoldout(checkout);
      await this.checkRun({ altered: sample.altered, left: sample.left, by: 'the measurer' });
      return withErrors(sample);
    };
    try {
      const sampler = samplerFor(this.state, this.use, this.changes, { before: take, after });
      const { regressed, comparison } = await holds(rulesOf(this.state.profile), ratchet, sampler);
      this.found.holdout = comparison;
      return regressed;
    } catch (error) {
      if (error instanceof MeasurerFailure) return { code: 'measurer_failed', text: error.message };
      if (error instanceof Vetoed) return error.veto;
      throw error;
    }
  }

  private async orVeto<T>(work: () => Promise<T>): Promise<T | Veto> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof Vetoed) return error.veto;
      if (error instanceof MeasurerFailure) return this.orVeto(() => this.blame(error));
      throw error;
    }
  }

  /** Says whose fault a failed measurement is, by trying the unchanged code too. A hang is not waited for twice. */
  private async blame({ message: text, output, timedOut }: MeasurerFailure): Promise<Veto> {
    if (timedOut) return { code: 'measurer_timeout', text, output };
    const take = async (checkout: Checkout) => (await this.use.sampling.sample(checkout)).values;
    await samplerFor(this.state, this.use, this.changes, { before: take, after: take }).before();
    return { code: 'measurer_failed', text, output };
  }

  private apply(): Promise<Checkout> {
    return applied(this.use.workspace, this.changes);
  }

  private async change(): Promise<Change> {
    return changeIn(this.state, this.use.sampling, await this.apply(), this.changes);
  }
}
