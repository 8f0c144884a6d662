// Where a project has no benchmark, a model writes a workload and a holdout, and the run's profile gets their commands.

import { basename, join } from 'node:path';
import { withImportsOf } from '../../checks/protected/find.js';
import type { Happening } from '../../loop/events.js';
import type { RunState } from '../../loop/state.js';
import type { BenchmarkKit } from '../../measure/builtin.js';
import type { Benchmark, BenchmarkPart } from '../../measure/config.js';
import { BENCHMARK_FOLDER, fileNameOf, writeMeasurer } from '../../measure/config.js';
import { remove } from '../../system/files.js';
import { folderMark } from '../../tasks/ask.js';
import { textOf } from '../../tasks/benchmark.js';
import { contextFolder } from '../../tasks/context.js';
import { configIn } from '../../trail/places.js';
import { benchmarkFiles, checkBenchmark } from './benchmark-check.js';
import type { ContractNeeds } from './contract-check.js';

export interface TimeReader {
  name: string;
  version: number;
  kit: BenchmarkKit;
}

const PROVEN = 'each script runs the scope, fails on wrong results and notices a slowdown planted there';

/** Tries the scripts, and then refuses them or makes them the run's own. */
export async function adoptBenchmark(
  state: RunState,
  effects: ContractNeeds,
  { name, version, kit }: TimeReader,
  benchmark: Benchmark,
  reusedFrom?: string,
): Promise<Happening[]> {
  const { trail, workspace } = effects;
  const problems = await checkBenchmark(state, effects, { kit, benchmark, isReused: Boolean(reusedFrom) });
  if (problems.length > 0) return [{ type: 'measurer_refused', source: textOf(benchmark), problems }];

  const nameOf = (part: BenchmarkPart) => fileNameOf(part, benchmark[part].path);
  const folder = `"$KAIZEN_PROFILE_DIR"/${basename(BENCHMARK_FOLDER)}`;
  const commandOf = (part: BenchmarkPart) => kit.commandFor(benchmark[part], nameOf(part), folder, workspace.root);
  const command = commandOf('workload');
  // From the settings, since a kill may have come after `defined`.
  const { profile: first } = state.settings;
  const where = `The benchmark is @run/${nameOf('workload')} (on disk, in ${folderMark('context')}). It runs as if it were ${benchmark.workload.path}.`;
  const profile = {
    ...first,
    mission: `${first.mission}\n\n${where}`,
    measurement: { ...first.measurement, command },
    holdout: first.holdout ?? { command: commandOf('holdout') },
  };

  // A repair or an approval has left both scripts where agents read.
  remove(join(contextFolder(trail), 'measurer.txt'));
  const { workload, holdout } = benchmark;
  const source = { kind: 'builtin', name, version, benchmark: { workload, holdout, command } } as const;
  const files = Object.entries(benchmarkFiles(benchmark, kit)).map(([file, text]) => [
    `${BENCHMARK_FOLDER}/${file}`,
    text,
  ]);
  const config = configIn({ ...state, profile }, trail, source);
  const measurer = writeMeasurer(source, config, trail.folder, Object.fromEntries(files));
  const provenance = `${reusedFrom ? `reused from ${reusedFrom}` : 'written by a model'}; ${PROVEN}.`;
  const protectedFiles = withImportsOf([workload, holdout], state.prepared.protectedFiles, workspace.root);
  return [
    { type: 'prepared', prepared: { ...state.prepared, protectedFiles }, dead_ends: state.deadEnds },
    { type: 'defined', profile },
    { type: 'measurer_ready', measurer: { ...measurer, provenance } },
  ];
}
