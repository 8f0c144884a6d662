import { KaizenError } from '../../engine/errors.js';
import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { measuredKpis } from '../../engine/measure/config.js';
import { type Bundle, isMeasuredBy, measuring } from '../bundle.js';
import { findBenchmark, withJsonReport } from './find-command.js';
import { benchmarkKit } from './written/index.js';

const benchmark: BuiltinMeasurer = {
  name: 'benchmark',
  version: 2,
  kpis: ['time_ms'],
  readsCommand: true,
  readsAnyKpi: true,
  benchmarkKit,
  open: async (config) => (await import('./session.js')).openSession(config),
};

export const performance: Bundle = {
  measurer: benchmark,
  adapt(profile, project) {
    if (!isMeasuredBy(profile, benchmark)) return undefined;
    const command = profile.measurement.command ?? findBenchmark(project);
    if (command) return { profile: measuring(profile, benchmark, withJsonReport(command, project)), warnings: [] };
    const other = measuredKpis(profile).find(({ name, pattern }) => name !== 'time_ms' || pattern);
    if (other) {
      const message = `the project has no bench script and no benchmarks, so nothing prints ${other.name}`;
      const fix = "Name the command with --measure, such as --measure 'node bench.js', or add a script named bench.";
      throw new KaizenError('usage', message, fix);
    }
    return { profile: { ...profile, measurement: { ...profile.measurement, tool_generation: true } }, warnings: [] };
  },
};
