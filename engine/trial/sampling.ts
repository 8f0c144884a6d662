import { join } from 'node:path';
import type { Audit } from '../checks/check.js';
import { MeasurerFailure } from '../errors.js';
import type { RunState } from '../loop/state.js';
import { usualOutputs } from '../loop/state.js';
import type { HotSpot, Reading } from '../measure/contract.js';
import type { Measurer, Target } from '../measure/measurer.js';
import type { Units } from '../measure/output/units.js';
import { inUnits } from '../measure/output/units.js';
import type { NoProfile, TimeProfile } from '../measure/profilers/index.js';
import { profiledKpi, takeProfile } from '../measure/profilers/index.js';
import type { Purpose } from '../process/watched.js';
import type { Values } from '../ratchet/index.js';
import type { Places } from '../trail/places.js';
import type { FileChange } from '../workspace/change.js';
import { inCopy } from '../workspace/copy.js';
import { deletionsFirst, putFile } from '../workspace/edits.js';
import { whileThere } from '../workspace/place.js';
import type { Checkout, Leftovers } from '../workspace/workspace.js';
import type { Guards } from './guards.js';
import type { Shell } from './shell.js';
import { SHORTEST_TIMEOUT_MS, timeoutAfter } from './shell.js';

export interface Sample extends Reading, Leftovers {}

export const NO_LEFTOVERS: Leftovers = { altered: [], left: [] };

/** A sample as a comparison takes it: the values, and what a harness's own samples say of them. */
export const withErrors = ({ values, errors }: Reading): Values => ({ ...values, ...errors });

interface SamplingNeeds {
  shell: Shell;
  guards: Guards;
  trail: Places;
  signal: AbortSignal;
  measurer(): Measurer;
  /** The units of this process's first sample, for those that follow it. */
  units: Record<'measurer' | 'holdout', Units>;
}

/** Runs a run's measurer and holdout, each sample on a clean slate. */
export class Sampling {
  constructor(
    private readonly state: RunState,
    private readonly use: SamplingNeeds,
  ) {}

  get measurer(): Measurer {
    return this.use.measurer();
  }

  /** Measures once, and removes what the measurer left behind, except what it left at the baseline too. */
  async sample(checkout: Checkout): Promise<Sample> {
    const reading = await this.read(checkout);
    return { ...reading, ...(this.measurer.isExact ? NO_LEFTOVERS : await this.cleanUp(checkout)) };
  }

  /** The same after a build, for a measurement that no keep rests on: a failing test does not stand in its way. */
  async buildAndSample(checkout: Checkout): Promise<Sample> {
    await this.use.guards.build(checkout);
    return this.sample(checkout);
  }

  /** Measures once, and leaves the clean-up to the caller. */
  async read(checkout: Checkout): Promise<Reading> {
    const reading = await whileThere(this.use.trail.workFolder, checkout.root, () =>
      this.measurer.read({ ...this.target(checkout), cleanUp: () => this.cleanUp(checkout) }),
    );
    return inUnits(reading, this.state.baseline?.units ?? this.use.units.measurer);
  }

  /** The KPI that a profile would be for. Without one, the run takes no profile. */
  get profiledKpi(): string | undefined {
    return profiledKpi(this.measurer, this.state.baseline?.units);
  }

  /** Builds, and runs the benchmark once under the profiler. It stores nothing, and gives no KPI's value. */
  async profile(checkout: Checkout): Promise<TimeProfile | (NoProfile & { hot_spots: HotSpot[] })> {
    const kpi = this.profiledKpi;
    if (!kpi)
      return { hot_spots: [], problem: 'Nothing was profiled: no KPI is a time, or measurement.profiler is off.' };
    await this.use.guards.build(checkout);
    const taken = await takeProfile(this.measurer, this.target(checkout, this.timeoutMs(), 'profiler'), kpi);
    await this.cleanUp(checkout);
    return { hot_spots: [], ...taken };
  }

  async sampleHoldout(checkout: Checkout): Promise<Sample> {
    const { profile, baseline } = this.state;
    const target = this.target(checkout, timeoutAfter(baseline?.holdout?.ms), 'holdout');
    const reading = await this.measurer.readHoldout(
      { ...target, cleanUp: () => this.cleanUp(checkout) },
      profile.holdout?.command ?? '',
    );
    return { ...inUnits(reading, this.use.units.holdout), ...(await this.cleanUp(checkout)) };
  }

  cleanUp(checkout: Checkout): Promise<Leftovers> {
    return checkout.cleanUp(usualOutputs(this.state));
  }

  target(
    place: Pick<Checkout, 'root' | 'files' | 'forCommand'>,
    timeoutMs = this.timeoutMs(),
    role: Purpose['role'] = 'measurer',
  ): Target {
    const { baseline, ratchet } = this.state;
    const turn = !baseline || ratchet.noisy.length > 0 ? 'alone' : 'shared';
    const execute: Target['execute'] = (command, more, shownAs) => {
      const { root, env } = place.forCommand();
      return this.use.shell(
        command,
        { root, env: { ...env, ...more } },
        { timeoutMs, turn, role, ...(shownAs && { shownAs }) },
      );
    };
    return { root: place.root, files: () => place.files(), execute, timeoutMs, signal: this.use.signal };
  }

  /** Lends a copy of a checkout that holds these changes. */
  audit<T>(checkout: Checkout, changes: readonly FileChange[], work: (audit: Audit) => Promise<T>): Promise<T> {
    const { trail, guards } = this.use;
    const plan = {
      root: checkout.root,
      project: trail.project,
      folder: join(trail.workFolder, 'audit'),
      logs: trail.folder,
    };
    return inCopy(plan, async (copy) => {
      const subjectWith = (files: readonly string[]) => {
        const target = this.target({ root: copy.root, files: async () => files, forCommand: () => copy });
        // Where the measurer reads what a guard builds, an edit in the copy shows only after a build.
        const execute: Target['execute'] = async (...command) =>
          (await guards.buildCopy(copy)) ?? target.execute(...command);
        return this.measurer.subject({ ...target, execute });
      };
      const put = (side: 'before' | 'after') => {
        for (const change of deletionsFirst(changes, side)) putFile(copy.root, change.path, change[side]);
      };
      const files = await checkout.files();
      const touched = new Set(changes.map(({ path }) => path));
      const earlier = [
        ...files.filter((path) => !touched.has(path)),
        ...changes.filter(({ before }) => before).map(({ path }) => path),
      ];
      const without: Audit['without'] = async (workBefore) => {
        put('before');
        const result = await workBefore(await subjectWith(earlier));
        put('after');
        return result;
      };
      return work({ copy: await subjectWith(files), changes, without });
    });
  }

  private timeoutMs(): number {
    const { profile, measurer, baseline } = this.state;
    if (profile.measurement.timeout) return profile.measurement.timeout * 1000;
    const isGenerated = !measurer || measurer.kind === 'generated';
    return isGenerated ? SHORTEST_TIMEOUT_MS : timeoutAfter(baseline?.snapshot.execution_time_ms);
  }
}

/** Undefined where the measurer fails. */
export function unlessFailed<T>(measuring: Promise<T>): Promise<T | undefined> {
  return measuring.catch((error) => (error instanceof MeasurerFailure ? undefined : Promise.reject(error)));
}
