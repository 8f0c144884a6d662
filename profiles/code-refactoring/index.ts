import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import type { Bundle } from '../bundle.js';
import { findSource } from './measurer/source-files.js';

export const codeMetrics: BuiltinMeasurer = {
  name: 'code-metrics',
  version: 1,
  kpis: ['cyclomatic_complexity', 'duplication_ratio', 'file_size_compliance', 'cognitive_complexity'],
  findSource,
  open: async (config) => (await import('./measurer/session.js')).openSession(config?.kpis),
};

export const codeRefactoring: Bundle = {
  measurer: codeMetrics,
  proposer: async () => (await import('./proposer/index.js')).proposeRefactoring,
};
