import type { Bundle } from '../bundle.js';
import { codeMetrics } from './measurer/index.js';

export const codeRefactoring: Bundle = {
  measurer: codeMetrics,
  proposer: async () => (await import('./proposer/index.js')).proposeRefactoring,
};
