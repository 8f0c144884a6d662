import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inCopy } from '../measure/copy.js';
import { type Bench, Instrument, type Reading } from '../measure/instrument.js';
import type { Measurer } from '../measure/measurer.js';
import { inUnits, type Units } from '../measure/output/units.js';
import { inTurn, type Turn } from '../measure/quiet.js';
import { type Purpose, runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';
import { remove, sha256 } from '../system/files.js';
import type { CommandResult } from '../system/process.js';
import { scriptsFolder } from '../trail/pinned.js';
import type { FileChange, Objection } from '../workspace/change.js';
import { whileThere } from '../workspace/place.js';
import type { Site, Traces } from '../workspace/workspace.js';
import type { Run } from './run.js';

/** For a command that has not run before. */
export const FIRST_TIMEOUT_MS = 30 * 60_000;
const SHORTEST_TIMEOUT_MS = 60_000;

export const timeoutAfter = (firstMs: number | undefined): number =>
  firstMs === undefined ? FIRST_TIMEOUT_MS : Math.max(SHORTEST_TIMEOUT_MS, 5 * firstMs);

export interface Sample extends Reading, Traces {}

/** Runs a run's commands and measurer at a site, each on a clean slate. */
export class Lab {
  private mounted: { measurer: Measurer; instrument: Instrument } | undefined;
  /** The units of the first sample, for those that follow it. */
  private readonly units: Record<'measurer' | 'holdout', Units> = { measurer: {}, holdout: {} };

  constructor(private readonly run: Run) {}

  /** Mounts a measurer whose files are in `folder`. */
  instrumentFor(measurer: Measurer, folder: string): Instrument {
    return new Instrument(JSON.parse(measurer.files['config.json'] ?? ''), folder, this.run.toolkit.measurers);
  }

  get instrument(): Instrument {
    const { measurer } = this.run.state;
    if (!measurer) throw new Error('the run has no measurer yet');
    if (this.mounted?.measurer !== measurer) {
      this.mounted = { measurer, instrument: this.instrumentFor(measurer, this.run.folder) };
    }
    return this.mounted.instrument;
  }

  execute(
    command: string | readonly string[],
    site: Pick<Site, 'root' | 'env'>,
    timeoutMs: number,
    turn: Turn,
    purpose: Omit<Purpose, 'folder'>,
  ) {
    const { run } = this;
    const signal = run.signal;
    const onWait = () => run.note("waiting for another kaizen run's measurement or guard");
    return inTurn(turn, signal, onWait, async (): Promise<CommandResult> => {
      // A temporary folder of its own, so that the code under test cannot carry answers from one sample to the next.
      const temporary = temporaryFolder(run.folder);
      remove(temporary);
      mkdirSync(temporary, { recursive: true, mode: 0o700 });
      run.spare.mend();
      const profile = { KAIZEN_PROFILE_DIR: scriptsFolder(run.state.settings, run.project, run.folder) };
      const env = { ...projectEnvironment(), ...site.env, ...profile, TMPDIR: temporary };
      try {
        return await whileThere(run.holder, site.root, () =>
          runWatched(command, { cwd: site.root, env, timeoutMs, signal }, { ...purpose, folder: run.folder }),
        );
      } finally {
        remove(temporary);
      }
    });
  }

  bench(
    site: Pick<Site, 'root' | 'env' | 'files'>,
    timeoutMs = this.timeoutMs(),
    role: Purpose['role'] = 'measurer',
  ): Bench {
    const { baseline, standing } = this.run.state;
    const turn = !baseline || standing.noisy.length > 0 ? 'alone' : 'shared';
    return {
      root: site.root,
      files: () => site.files(),
      execute: (command, env) =>
        this.execute(command, { root: site.root, env: { ...site.env, ...env } }, timeoutMs, turn, { role }),
      timeoutMs,
      signal: this.run.signal,
    };
  }

  /** Measures once. What the measurer leaves behind is swept away, except what it left at the baseline too. */
  async sample(site: Site): Promise<Sample> {
    const reading = await this.read(site);
    return { ...reading, ...(this.instrument.isExact ? { altered: [], left: [] } : await this.sweep(site)) };
  }

  /** Measures once, and leaves the sweep to the caller. */
  async read(site: Site): Promise<Reading> {
    const units = this.run.state.baseline?.units ?? this.units.measurer;
    return inUnits(await whileThere(this.run.holder, site.root, () => this.instrument.read(this.bench(site))), units);
  }

  async sampleHoldout(site: Site, command: string): Promise<Sample> {
    const timeoutMs = timeoutAfter(this.run.state.baseline?.holdout?.ms);
    const reading = inUnits(
      await this.instrument.readHoldout(this.bench(site, timeoutMs, 'holdout'), command),
      this.units.holdout,
    );
    return { ...reading, ...(await this.sweep(site)) };
  }

  /** The measurer's costly checks on a change that is about to be kept. They run in a copy of the site. */
  async audit(site: Site, changes: readonly FileChange[]): Promise<Objection | undefined> {
    const { run, instrument } = this;
    if (!(await instrument.audits())) return undefined;
    const { guards, prepared } = run.state;
    run.note('checking that the gain is real');
    const plan = { root: site.root, project: run.project, folder: join(run.holder, 'audit'), logs: run.folder };
    return inCopy(plan, (copy) => {
      const bench = this.bench({ ...copy, files: () => site.files() });
      // Where the measurer reads what a guard builds, an edit in the copy shows only after a build.
      const builds = guards.first ? prepared.guards.filter(({ name }) => /\b(build|compile)\b/.test(name)) : [];
      const execute: Bench['execute'] = async (command, env) => {
        for (const build of builds) {
          const timeoutMs = timeoutAfter(guards.times[prepared.guards.indexOf(build)]);
          const built = await this.execute(build.command, copy, timeoutMs, 'shared', { role: 'guard' });
          if (built.exitCode !== 0) return built;
        }
        return bench.execute(command, env);
      };
      return instrument.audit({ ...bench, execute }, changes);
    });
  }

  /** Until the baseline is taken, this only learns what the commands usually leave. */
  sweep(site: Site): Promise<Traces> {
    const { guards, baseline } = this.run.state;
    return site.sweep(baseline && new Set([...guards.outputs, ...baseline.outputs]));
  }

  private timeoutMs(): number {
    const { profile, measurer, baseline } = this.run.state;
    if (profile.measurement.timeout) return profile.measurement.timeout * 1000;
    const isGenerated = !measurer || measurer.kind === 'generated';
    return isGenerated ? SHORTEST_TIMEOUT_MS : timeoutAfter(baseline?.snapshot.execution_time_ms);
  }
}

/** Short, since sockets made in it have a limit of about 100 characters on their path. */
const temporaryFolder = (runFolder: string): string => join(tmpdir(), `kaizen-${sha256(runFolder).slice(0, 10)}`);
