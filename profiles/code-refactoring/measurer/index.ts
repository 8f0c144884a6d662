import type { BuiltinMeasurer } from '../../../engine/measure/builtin.js';
import { findSource } from './find-source.js';

export const codeMetrics: BuiltinMeasurer = {
  name: 'code-metrics',
  version: 1,
  kpis: ['cyclomatic_complexity', 'duplication_ratio', 'file_size_compliance', 'cognitive_complexity'],
  findSource,
  open: async (config) => (await import('./session.js')).openSession(config?.kpis),
};
