import { extname, join } from 'node:path';
import { z } from 'zod';
import type { Kpi, Profile } from '../profile/index.js';
import { sha256, toJson, writeAtomic } from '../system/files.js';
import { FORMAT_VERSION, mainScript } from '../system/package.js';
import { shellWord } from '../system/text.js';

type Language = Profile['measurement']['language'];

/** `path` is where in the project it runs as if it were. */
const scriptSchema = z.object({ path: z.string(), source: z.string() });
export type Script = z.infer<typeof scriptSchema>;

/** What a model wrote for a project without a benchmark, and the command that times the workload. */
const benchmarkSchema = z.object({ workload: scriptSchema, holdout: scriptSchema, command: z.string() });
export type Benchmark = Omit<z.infer<typeof benchmarkSchema>, 'command'>;

export const BENCHMARK_PARTS = ['workload', 'holdout'] as const;
export type BenchmarkPart = (typeof BENCHMARK_PARTS)[number];

/** In the trail, for the scripts of the run's profile. Commands know it as `$KAIZEN_PROFILE_DIR`. */
export const SCRIPTS_FOLDER = 'profile';
export const BENCHMARK_FOLDER = `${SCRIPTS_FOLDER}/benchmark`;

export const fileNameOf = (part: BenchmarkPart, path: string): string => part + extname(path);

export const benchmarkHash = ({ workload, holdout }: Benchmark): string =>
  sha256(JSON.stringify([workload.source, holdout.source]));

const sourceSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('command'), command: z.string() }),
  z.object({
    kind: z.literal('builtin'),
    name: z.string(),
    version: z.number(),
    benchmark: benchmarkSchema.optional(),
  }),
  z.object({ kind: z.literal('generated'), language: z.enum(['python', 'typescript']), source: z.string() }),
  // Every KPI comes from a person.
  z.object({ kind: z.literal('reported') }),
]);
export type MeasurerSource = z.infer<typeof sourceSchema>;

export const benchmarkOf = (source: MeasurerSource | undefined) =>
  source?.kind === 'builtin' ? source.benchmark : undefined;

/** A run's measurer, as its journal holds it. */
export const measurerRecordSchema = sourceSchema.and(
  z.object({
    /** Identifies how the KPIs are measured. It is the same wherever kaizen is installed. */
    hash: z.string(),
    /** The hashes of its script and settings in the run's folder, by file name. */
    pins: z.record(z.string(), z.string()),
    /** The outcome of a generated measurer's review, or the run that it is reused from. */
    provenance: z.string().optional(),
  }),
);
export type MeasurerRecord = z.infer<typeof measurerRecordSchema>;

export const measuredKpis = (profile: Profile): Kpi[] =>
  profile.kpis.filter((kpi) => kpi.measurement_method !== 'user-reported');

/** A hash of what a generated measurer was written to measure. */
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

export const scriptName = (source: MeasurerSource): string =>
  source.kind === 'generated' ? `measure.${source.language === 'python' ? 'py' : 'ts'}` : 'measure.sh';

function launcher(): string {
  return `#!/bin/sh
# Measures the project in the working folder as the run did, by the config.json beside this file.
main=${shellWord(mainScript)}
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
  /** Of a generated measurer's script, or of a written benchmark's two. */
  source_hash?: string;
  /** The paths of a written benchmark. */
  benchmark?: Record<BenchmarkPart, string>;
  project: string;
  profile_dir?: string;
  /** The run is a `--user` one. */
  user?: boolean;
  in_place: boolean;
  scope: string[];
  immutable: string[];
  kpis: Kpi[];
  measurement: Profile['measurement'];
  sandbox?: Profile['sandbox'];
}

/** A written benchmark's `trail` is the folder of the run that holds its scripts. */
export function configOf(
  source: MeasurerSource & { trail?: string },
  profile: Profile,
  where: Pick<MeasurerConfig, 'project' | 'profile_dir' | 'user'>,
): MeasurerConfig {
  const { defaults: scope, immutable } = profile.mutation_targets;
  const kpis = measuredKpis(profile);
  const benchmark = benchmarkOf(source);
  const measurement = benchmark ? { ...profile.measurement, command: benchmark.command } : profile.measurement;
  const reads = source.kind === 'command' ? [] : [scope, immutable, measurement.command];
  const own = sourceSchema.parse(source);
  return {
    format_version: FORMAT_VERSION,
    measurer: own.kind === 'generated' ? { kind: 'generated', language: own.language } : own,
    hash: sha256(JSON.stringify([own, kpis.map(({ name, pattern }) => [name, pattern]), reads])).slice(0, 16),
    definition: definitionOf(profile),
    source_hash: source.kind === 'generated' ? sha256(source.source) : undefined,
    ...where,
    ...(own.kind === 'builtin' &&
      benchmark && {
        // Agents' rules are given this object, so it holds neither script.
        measurer: { kind: own.kind, name: own.name, version: own.version },
        source_hash: benchmarkHash(benchmark),
        benchmark: { workload: benchmark.workload.path, holdout: benchmark.holdout.path },
        profile_dir: source.trail && join(source.trail, SCRIPTS_FOLDER),
      }),
    in_place: profile.workspace.mode === 'in-place',
    scope,
    immutable,
    kpis,
    measurement,
    ...(profile.sandbox && { sandbox: profile.sandbox }),
  };
}

/** Writes the script and its settings into a folder, where a person can run them too. */
export function writeMeasurer(
  source: MeasurerSource,
  config: MeasurerConfig,
  folder: string,
  moreFiles: Record<string, string> = {},
): MeasurerRecord {
  const files: Record<string, string> = {
    ...moreFiles,
    [scriptName(source)]: source.kind === 'generated' ? source.source : launcher(),
    'config.json': toJson(config),
  };
  // Otherwise the user's own package.json, further up, would decide what kind of module the script is.
  if (source.kind === 'generated' && source.language === 'typescript') {
    const isCommonJs = /\b(require\(|__dirname\b)/.test(source.source) && !source.source.includes('import.meta');
    files['package.json'] = toJson({ type: isCommonJs ? 'commonjs' : 'module' });
  }
  writeMeasurerFiles(files, folder);
  return { ...source, hash: config.hash, pins: hashesOf(files) };
}

export function writeMeasurerFiles(files: Record<string, string>, folder: string): void {
  for (const [name, content] of Object.entries(files))
    writeAtomic(join(folder, name), content, { mode: name.endsWith('.json') ? undefined : 0o755, durable: true });
}

export const hashesOf = (files: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [name, sha256(content)]));
