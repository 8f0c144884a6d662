import { basename, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { kaizenHome } from '../system/package.js';
import { liveFiles } from '../workspace/project.js';
import { Scope } from '../workspace/scope.js';
import type { BuiltinMeasurer, Measurement } from './contract.js';
import { type Copy, inCopy } from './copy.js';
import { Instrument, MeasurerFailure } from './instrument.js';
import type { MeasurerConfig } from './measurer.js';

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
  const instrument = new Instrument(config, folder, builtins);
  const purpose = { folder: measuringFolder(root), role: 'measurer' } as const;
  const read = (site: Copy) =>
    instrument.read({
      root: site.root,
      files: async () => files ?? liveFiles(root, config.in_place ? scope : undefined),
      execute: (command, more) =>
        runWatched(command, { cwd: site.root, env: { ...env, ...site.env, ...more }, timeoutMs, signal }, purpose),
      timeoutMs,
      signal,
    });
  // Coverage tools, scanners and benchmarks write their reports into the project.
  const needsCopy = instrument.builtin?.readsCommand && !config.in_place;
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
  const missing = config.kpis.filter(({ name, observational }) => !observational && !(name in values));
  if (missing.length === 0) return { kpis: values, metadata: { details } };
  const message = [`the measurer gave no value for ${missing.map(({ name }) => name).join(', ')}`, ...problems].join(
    '\n',
  );
  throw new KaizenError('measurer', message, adviceOnMissing(config, missing[0]?.name));
}

export const adviceOnMissing = ({ measurer, measurement }: MeasurerConfig, name = 'NAME'): string =>
  measurer.kind === 'builtin' && !measurement.command
    ? 'Point --scope at files that it can measure.'
    : `Have it print a line such as \`${name}=1.5\`, or give the KPI a pattern that finds the number.`;
