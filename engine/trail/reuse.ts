import { basename, join } from 'node:path';
import type { BenchmarkPart, MeasurerConfig, MeasurerSource } from '../measure/config.js';
import { BENCHMARK_FOLDER, benchmarkHash, definitionOf, fileNameOf, scriptName } from '../measure/config.js';
import type { Profile } from '../profile/index.js';
import { readJson, readText, sha256 } from '../system/files.js';
import { isOf, readSummary, runsOf } from '../trail/runs.js';

/** How the warning begins by which a later run knows that it has a review to make up for. */
export const NOT_REVIEWED = 'The generated measurer was not reviewed';

type Config = Partial<MeasurerConfig>;
type Found = (MeasurerSource & { trail?: string }) | undefined;

function scriptIn(folder: string, config: Config, profile: Profile): Found {
  const blank = { kind: 'generated', language: profile.measurement.language, source: '' } as const;
  const source = readText(join(folder, scriptName(blank)));
  const fits = source && config.source_hash === sha256(source) && config.definition === definitionOf(profile);
  return fits ? { ...blank, source } : undefined;
}

function benchmarkIn(trail: string, { measurer, benchmark: paths, measurement, source_hash }: Config): Found {
  if (measurer?.kind !== 'builtin' || !paths || !measurement?.command) return undefined;
  const read = (part: BenchmarkPart) => ({
    path: paths[part],
    source: readText(join(trail, BENCHMARK_FOLDER, fileNameOf(part, paths[part]))) ?? '',
  });
  const benchmark = { workload: read('workload'), holdout: read('holdout'), command: measurement.command };
  return benchmarkHash(benchmark) === source_hash ? { ...measurer, benchmark, trail } : undefined;
}

/**
 * The newest measurer for the same KPI definitions, or benchmark for the same scope, that is as a model wrote it and
 * that no review flagged. To only measure the whole project, a benchmark for any part of it will do.
 */
export function findReusable(runs: string, profile: Profile, project: string, use: 'run' | 'measure' = 'measure') {
  const scope = profile.mutation_targets.defaults.toSorted().join('\n');
  const hasScope = (config: Config) =>
    config.scope?.toSorted().join('\n') === scope || (use === 'measure' && scope === '**');
  const flagged = new Set<string>();
  const found = runsOf(runs, profile.name).flatMap((folder) => {
    const config = readJson(join(folder, 'config.json')) as Config | undefined;
    if (!config?.source_hash) return [];
    const { adversarial_review, baseline: values = {}, warnings = [] } = readSummary(folder) ?? {};
    if (adversarial_review === 'flagged') flagged.add(config.source_hash);
    const source = profile.measurement.builtin
      ? hasScope(config) && benchmarkIn(folder, config)
      : scriptIn(folder, config, profile);
    const isReviewed = !warnings.some((warning) => warning.startsWith(NOT_REVIEWED));
    return source && Object.keys(values).length > 0 && isOf(project, folder, config.project)
      ? { runId: basename(folder), folder, isReviewed, values, source, hash: config.source_hash }
      : [];
  });
  return found.find(({ hash }) => !flagged.has(hash));
}
