import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { type Bundle, isMeasuredBy, measuring } from '../bundle.js';
import { findScanner } from './find-command.js';

const securityFindings: BuiltinMeasurer = {
  name: 'security-findings',
  version: 1,
  kpis: ['critical_findings', 'high_findings', 'medium_findings', 'low_findings', 'total_findings'],
  readsCommand: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};

const NOT_INSTALLED =
  "npm audit reads the lock file, but the tests run on the packages that are installed now. To test each upgrade, add --guard 'npm ci --ignore-scripts && npm test'.";

export const securityHardening: Bundle = {
  measurer: securityFindings,
  adapt(profile, project) {
    if (!isMeasuredBy(profile, securityFindings)) return undefined;
    const command = profile.measurement.command ?? findScanner(project);
    const warnings = /\bnpm audit\b/.test(command) && profile.guards === 'auto' ? [NOT_INSTALLED] : [];
    return { profile: measuring(profile, securityFindings, command), warnings };
  },
};
