import { dirname, resolve } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { sourceOf } from '../engine/measure/builtin.js';
import { configOf, type MeasurerConfig } from '../engine/measure/config.js';
import type { Measurement } from '../engine/measure/contract.js';
import { measureOnce, measuringFolder } from '../engine/measure/once.js';
import { describeShare } from '../engine/measure/profilers/index.js';
import { formatDiagnostic, type Profile } from '../engine/profile/index.js';
import { isPartOf } from '../engine/ratchet/index.js';
import { withScopeFound } from '../engine/run/preflight.js';
import { readJson } from '../engine/system/files.js';
import { findReusable } from '../engine/trail/reuse.js';
import { runsFolder } from '../engine/trail/runs.js';
import { liveFiles } from '../engine/workspace/project.js';
import { Scope } from '../engine/workspace/scope.js';
import type { RunOptions } from './options.js';
import { resolveProfile } from './resolve-profile.js';
import { measurers, placesFor } from './toolkit.js';

export interface Measured extends Measurement {
  profile: string;
  scope: string[];
  units: Record<string, string>;
  /** Worst first. */
  hot_spots: NonNullable<Measurement['metadata']['details']['hot_spots']>;
  /** Where the benchmark was profiled: a sentence on how much of its time is in scope. */
  time_in_scope?: string;
  warnings: string[];
}

function measurerFor(profile: Profile, project: string) {
  const source = sourceOf(profile, measurers);
  if (source !== 'generate') {
    if (source.kind !== 'reported') return { source, folder: project };
    throw new KaizenError(
      'usage',
      `the KPIs of ${profile.name} come from a person, so there is nothing to measure`,
      `\`kaizen run ${profile.name}\` asks for them.`,
    );
  }
  const earlier = [false, true].map((user) => findReusable(runsFolder(project, user), profile, project)).find(Boolean);
  if (earlier) return earlier;
  if (profile.measurement.builtin) {
    const fix = `Name one with --measure, or have a model write one: kaizen run ${profile.name} --scope PATH --agent claude`;
    throw new KaizenError('usage', 'the project has no benchmark', fix);
  }
  throw new KaizenError(
    'usage',
    `the measurer of ${profile.name} has not been written yet`,
    `A run has a model write it: kaizen run ${profile.name} --agent claude`,
  );
}

/** A single benchmark has the unit of the KPI that it is a part of. */
function unitsOf(profile: Profile, { kpis }: Measurement): Measured['units'] {
  const withParts = (whole: string) => [whole, ...Object.keys(kpis).filter((name) => isPartOf(name, whole))];
  return Object.fromEntries(profile.kpis.flatMap(({ name, unit }) => withParts(name).map((each) => [each, unit])));
}

/** Where {@link measureProject} logs, and notes a slow measurer. */
export const measuringFolderOf = (cwd: string): string => measuringFolder(placesFor(cwd).project);

/** Measures `root` as the run does whose config.json this is. */
export function measureAsConfigured(root: string, path: string): Promise<Measurement> {
  const config = readJson(resolve(path)) as MeasurerConfig | undefined;
  if (!config?.measurer) throw new KaizenError('usage', `${path} is not the config.json of a run`);
  if (config.measurer.kind === 'reported') throw new KaizenError('usage', "this run's KPIs come from a person");
  return measureOnce({ config, folder: dirname(resolve(path)), root }, measurers);
}

/** The KPIs and hot spots of the files as they are now, uncommitted work included. */
export async function measureProject(
  cwd: string,
  options: RunOptions,
  signal?: AbortSignal,
  { profiles = true } = {},
): Promise<Measured> {
  const places = placesFor(cwd);
  const { project } = places;
  // Nothing is changed here, so a command needs no scope.
  const scope = options.profile || options.scope?.length ? options.scope : [project];
  const resolved = resolveProfile({ ...options, scope }, places);
  const isInPlace = resolved.profile.workspace.mode === 'in-place';
  const files = await liveFiles(project, isInPlace ? new Scope(resolved.profile.mutation_targets) : undefined);
  const { profile, notes } = await withScopeFound({ ...resolved, project }, files, measurers);
  const { source, folder } = measurerFor(profile, project);
  const config = configOf(source, profile, {
    project,
    user: options.user,
    profile_dir: resolved.loaded && dirname(resolved.loaded.file),
  });
  const measurement = await measureOnce({ config, folder, root: project, files, signal, profiles }, measurers);
  const { hot_spots = [], warnings = [], in_scope_percent } = measurement.metadata.details;
  return {
    ...measurement,
    profile: profile.name,
    scope: profile.mutation_targets.defaults,
    units: unitsOf(profile, measurement),
    hot_spots,
    time_in_scope: typeof in_scope_percent === 'number' ? describeShare(in_scope_percent) : undefined,
    warnings: [...(resolved.loaded?.warnings.map(formatDiagnostic) ?? []), ...resolved.warnings, ...notes, ...warnings],
  };
}
