import type { Bundle } from '../bundle.js';
import { adapt } from './adapt.js';
import { claudeUsage } from './measurer.js';

export const claudeCodeUsage: Bundle = {
  measurer: claudeUsage,
  proposer: async () => (await import('./proposer/index.js')).proposeConfiguration,
  adapt,
};
