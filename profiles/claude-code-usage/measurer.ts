import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';

/** They come from sessions that are over, so no change can move them while it is tried. */
export const PAST_KPIS = ['tool_efficiency', 'search_precision', 'skill_utilization'];

export const claudeUsage: BuiltinMeasurer = {
  name: 'claude-usage',
  version: 1,
  kpis: [...PAST_KPIS, 'config_completeness'],
  createsFiles: true,
  needsNoGuard: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};
