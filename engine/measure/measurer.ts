import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { Kpi, Profile } from '../profile/index.js';
import { sha256, toJson } from '../system/files.js';
import { packageRoot } from '../system/package.js';
import { shellWord } from '../system/text.js';
import { FORMAT_VERSION } from '../trail/records.js';
import type { BuiltinMeasurer } from './contract.js';

type Language = Profile['measurement']['language'];

export type MeasurerSource =
  | { kind: 'command'; command: string }
  | { kind: 'builtin'; name: string; version: number }
  | { kind: 'generated'; language: Language; source: string }
  /** Every KPI comes from a person. */
  | { kind: 'reported' };

export type Measurer = MeasurerSource & {
  /** Stands for how the KPIs are measured, and is the same wherever kaizen is installed. */
  hash: string;
  /** The script and its settings, by file name, as they are written into the run's folder. */
  files: Record<string, string>;
  /** What became of a generated measurer's review, or the run that it is reused from. */
  provenance?: string;
};

export const measuredKpis = (profile: Profile): Kpi[] =>
  profile.kpis.filter((kpi) => kpi.measurement_method !== 'user-reported');

/** Stands for what a generated measurer was written to measure. */
export function definitionOf(profile: Profile): string {
  const kpis = measuredKpis(profile).map(({ name, description, direction, unit, formula }) => [
    name,
    description,
    direction,
    unit,
    formula,
  ]);
  return sha256(JSON.stringify([profile.measurement.language, kpis, profile.guidance.measure])).slice(0, 16);
}

/** Where a profile's measurer comes from; `generate` where it has yet to be written. */
export function sourceOf(profile: Profile, builtins: readonly BuiltinMeasurer[]): MeasurerSource | 'generate' {
  const { command, builtin: named, tool_generation } = profile.measurement;
  const names = measuredKpis(profile).map(({ name }) => name);
  if (names.length === 0) return { kind: 'reported' };
  if (command && !named) return { kind: 'command', command };
  const lacks = (each: BuiltinMeasurer) =>
    named && each.readsAnyKpi ? [] : names.filter((name) => !each.kpis.includes(name));
  const builtin = builtins.find((each) => (named ? each.name === named : lacks(each).length === 0));
  if (command && !builtin?.readsCommand) return { kind: 'command', command };
  if (builtin && lacks(builtin).length === 0) return { kind: 'builtin', name: builtin.name, version: builtin.version };
  if (builtin) {
    const message = `the built-in measurer ${builtin.name} does not measure ${lacks(builtin).join(', ')}`;
    throw new KaizenError('profile', message, `It measures ${builtin.kpis.join(', ')}.`);
  }
  if (named) {
    const fix = `Write one of: ${builtins.map(({ name }) => name).join(', ')}.`;
    throw new KaizenError('profile', `there is no built-in measurer "${named}"`, fix);
  }
  if (tool_generation) return 'generate';
  throw new KaizenError(
    'profile',
    `nothing measures ${names.join(', ')} in the profile ${profile.name}`,
    'Set measurement.command or pass --measure CMD; or set measurement.tool_generation: true to have a model write a measurer.',
  );
}

export function builtinOf(profile: Profile, builtins: readonly BuiltinMeasurer[]): BuiltinMeasurer | undefined {
  const source = sourceOf(profile, builtins);
  return builtins.find(({ name }) => source !== 'generate' && source.kind === 'builtin' && source.name === name);
}

export const scriptName = (source: MeasurerSource): string =>
  source.kind === 'generated' ? `measure.${source.language === 'python' ? 'py' : 'ts'}` : 'measure.sh';

function launcher(): string {
  return `#!/bin/sh
# Measures the project in the working folder as the run did, by the config.json beside this file.
main=${shellWord(join(packageRoot, 'dist/cli/main.js'))}
config="$(dirname "$0")/config.json"
if [ -f "$main" ]; then exec node "$main" measurer "$config"; fi
exec kaizen measurer "$config"
`;
}

/** The content of `config.json`. A generated measurer reads its scope from here. */
export interface MeasurerConfig {
  format_version: number;
  measurer: Exclude<MeasurerSource, { kind: 'generated' }> | { kind: 'generated'; language: Language };
  hash: string;
  definition: string;
  /** Of a generated measurer's script. */
  source_hash?: string;
  project: string;
  profile_dir?: string;
  /** The run is a `--user` one. */
  user?: boolean;
  in_place: boolean;
  scope: string[];
  immutable: string[];
  kpis: Kpi[];
  measurement: Profile['measurement'];
}

export function describeMeasurer(
  source: MeasurerSource,
  profile: Profile,
  where: Pick<MeasurerConfig, 'project' | 'profile_dir' | 'user'>,
): Measurer {
  const { defaults: scope, immutable } = profile.mutation_targets;
  const kpis = measuredKpis(profile);
  const reads = source.kind === 'command' ? [] : [scope, immutable, profile.measurement.command];
  const hash = sha256(JSON.stringify([source, kpis.map(({ name, pattern }) => [name, pattern]), reads])).slice(0, 16);
  const config: MeasurerConfig = {
    format_version: FORMAT_VERSION,
    measurer: source.kind === 'generated' ? { kind: 'generated', language: source.language } : source,
    hash,
    definition: definitionOf(profile),
    source_hash: source.kind === 'generated' ? sha256(source.source) : undefined,
    ...where,
    in_place: profile.workspace.mode === 'in-place',
    scope,
    immutable,
    kpis,
    measurement: profile.measurement,
  };
  const files: Record<string, string> = {
    [scriptName(source)]: source.kind === 'generated' ? source.source : launcher(),
    'config.json': toJson(config),
  };
  // Otherwise the user's own package.json, further up, would decide what kind of module the script is.
  if (source.kind === 'generated' && source.language === 'typescript') {
    const isCommonJs = /\b(require\(|__dirname\b)/.test(source.source) && !source.source.includes('import.meta');
    files['package.json'] = toJson({ type: isCommonJs ? 'commonjs' : 'module' });
  }
  return { ...source, hash, files };
}
