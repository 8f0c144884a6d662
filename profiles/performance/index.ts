import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { type Bundle, isMeasuredBy, measuring } from '../bundle.js';
import { findBenchmark, withJsonReport } from './find-command.js';

const benchmark: BuiltinMeasurer = {
  name: 'benchmark',
  version: 2,
  kpis: ['time_ms'],
  readsCommand: true,
  readsAnyKpi: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};

export const performance: Bundle = {
  measurer: benchmark,
  adapt(profile, project) {
    if (!isMeasuredBy(profile, benchmark)) return undefined;
    const command = withJsonReport(profile.measurement.command ?? findBenchmark(project), project);
    return { profile: measuring(profile, benchmark, command), warnings: [] };
  },
};
