import { basename, join } from 'node:path';
import { KaizenError, MeasurerFailure } from '../errors.js';
import { runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { kaizenHome } from '../system/package.js';
import { inCopy } from '../workspace/copy.js';
import { liveFiles } from '../workspace/project.js';
import { Scope } from '../workspace/scope.js';
import type { CommandFolder } from '../workspace/workspace.js';
import type { BuiltinMeasurer } from './builtin.js';
import type { MeasurerConfig } from './config.js';
import type { Measurement } from './contract.js';
import { Measurer } from './measurer.js';

const TIMEOUT_SECONDS = 30 * 60;

export interface OneOff {
  config: MeasurerConfig;
  /** Holds a generated measurer's script. */
  folder: string;
  root: string;
  /** The files under `root`, where they are already known. */
  files?: readonly string[];
  signal?: AbortSignal;
}

/** Takes the place of a run's folder for the logs, since measuring must leave the project as it is. */
export const measuringFolder = (root: string): string =>
  join(kaizenHome(), 'measured', `${basename(root)}-${sha256(root).slice(0, 8)}`);

/** Measures the files in a folder as they are, outside any run. */
export async function measureOnce(
  { config, folder, root, files, signal }: OneOff,
  builtins: readonly BuiltinMeasurer[],
): Promise<Measurement> {
  const timeoutMs = (config.measurement.timeout ?? TIMEOUT_SECONDS) * 1000;
  const env = { ...projectEnvironment(), KAIZEN_PROFILE_DIR: config.profile_dir };
  const scope = new Scope({ defaults: config.scope, immutable: config.immutable });
  const measurer = new Measurer(config, folder, builtins);
  const purpose = { folder: measuringFolder(root), role: 'measurer' } as const;
  const read = (where: CommandFolder) =>
    measurer.read({
      root: where.root,
      files: async () => files ?? liveFiles(root, config.in_place ? scope : undefined),
      execute: (command, more) =>
        runWatched(command, { cwd: where.root, env: { ...env, ...where.env, ...more }, timeoutMs, signal }, purpose),
      timeoutMs,
      signal,
    });
  // Coverage tools, scanners and benchmarks write their reports into the project.
  const needsCopy = measurer.builtin?.readsCommand && !config.in_place;
  const { values, details, problems } = await (needsCopy
    ? inCopy({ root, project: root, logs: purpose.folder }, read)
    : read({ root, env: {} })
  ).catch((error) => {
    if (!(error instanceof MeasurerFailure)) throw error;
    throw new KaizenError(
      'measurer',
      `${error.message}\n${error.output}`.trimEnd(),
      'Make the measurer work by hand first.',
    );
  });
  measurer.checkComplete(values, problems);
  return { kpis: values, metadata: { details } };
}
