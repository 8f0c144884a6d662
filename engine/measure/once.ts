import { basename, join } from 'node:path';
import { KaizenError, MeasurerFailure } from '../errors.js';
import { runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { kaizenHome } from '../system/package.js';
import { inCopy } from '../workspace/copy.js';
import { liveFiles } from '../workspace/project.js';
import { checkSandbox, launchOf, sandboxAdvice } from '../workspace/sandbox.js';
import { Scope } from '../workspace/scope.js';
import type { CommandFolder } from '../workspace/workspace.js';
import type { BuiltinMeasurer } from './builtin.js';
import type { MeasurerConfig } from './config.js';
import type { Measurement, Reading } from './contract.js';
import { Measurer, type Target } from './measurer.js';
import { profiledKpi, takeProfile } from './profilers/index.js';
import { withProfiled } from './snapshot.js';

const TIMEOUT_SECONDS = 30 * 60;

export interface OneOff {
  config: MeasurerConfig;
  /** Holds a generated measurer's script. */
  folder: string;
  root: string;
  /** The files under `root`, where they are already known. */
  files?: readonly string[];
  signal?: AbortSignal;
  /** Runs the benchmark a second time, for its hot spots. */
  profiles?: boolean;
}

/** Takes the place of a run's folder for the logs, since measuring must leave the project as it is. */
export const measuringFolder = (root: string): string =>
  join(kaizenHome(), 'measured', `${basename(root)}-${sha256(root).slice(0, 8)}`);

async function profiledDetails(measurer: Measurer, target: Target, { details, units }: Reading) {
  const kpi = profiledKpi(measurer, units);
  if (!kpi) return details;
  const taken = await takeProfile(measurer, target, kpi);
  if (taken.problem === undefined) {
    const { hot_spots, in_scope_percent } = taken;
    return { ...details, hot_spots: withProfiled(details.hot_spots ?? [], hot_spots), in_scope_percent };
  }
  return taken.isExpected ? details : { ...details, warnings: [...(details.warnings ?? []), taken.problem] };
}

/** Measures the files in a folder as they are, outside any run. */
export async function measureOnce(
  { config, folder, root, files, signal, profiles }: OneOff,
  builtins: readonly BuiltinMeasurer[],
): Promise<Measurement> {
  const timeoutMs = (config.measurement.timeout ?? TIMEOUT_SECONDS) * 1000;
  const env = { ...projectEnvironment(), KAIZEN_PROFILE_DIR: config.profile_dir };
  const scope = new Scope({ defaults: config.scope, immutable: config.immutable });
  const measurer = new Measurer(config, folder, builtins);
  const purpose = { folder: measuringFolder(root), role: 'measurer' } as const;
  const job = { sandbox: config.sandbox, project: root, measurers: [folder] };
  await checkSandbox(job.sandbox, root);
  const read = async (where: CommandFolder): Promise<Measurement> => {
    const target: Target = {
      root: where.root,
      files: async () => files ?? liveFiles(root, config.in_place ? scope : undefined),
      async execute(command, more, shownAs) {
        const own = { ...where.env, ...more };
        const launch = await launchOf(job, command, { root: where.root, env: own }, { ...env, ...own });
        const options = { cwd: where.root, env: launch.env, timeoutMs, signal };
        return runWatched(launch.command, options, { ...purpose, shownAs: shownAs ?? launch.shownAs });
      },
      timeoutMs,
      signal,
    };
    const reading = await measurer.read(target);
    measurer.checkComplete(reading.values, reading.problems);
    const details = profiles ? await profiledDetails(measurer, target, reading) : reading.details;
    return { kpis: reading.values, metadata: { details } };
  };
  // Coverage tools, scanners, benchmarks and profilers write their reports into the project.
  const writes = measurer.builtin?.readsCommand || (profiles && typeof config.measurement.profiler === 'object');
  return (
    writes && !config.in_place ? inCopy({ root, project: root, logs: purpose.folder }, read) : read({ root, env: {} })
  ).catch((error) => {
    if (!(error instanceof MeasurerFailure)) throw error;
    throw new KaizenError(
      'measurer',
      `${error.message}\n${error.output}`.trimEnd(),
      `Make the measurer work by hand first.${sandboxAdvice(config)}`,
    );
  });
}
