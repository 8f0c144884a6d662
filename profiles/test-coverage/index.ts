import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { type Bundle, isMeasuredBy, measuring } from '../bundle.js';
import { findCoverage, withCoverageReport } from './find-command.js';
import { withTestFiles } from './test-files.js';

const coverage: BuiltinMeasurer = {
  name: 'coverage',
  version: 1,
  kpis: ['line_coverage', 'branch_coverage', 'covered_lines', 'covered_branches'],
  readsCommand: true,
  createsFiles: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};

export const testCoverage: Bundle = {
  measurer: coverage,
  adapt(profile, project) {
    if (!isMeasuredBy(profile, coverage)) return undefined;
    const command = withCoverageReport(profile.measurement.command ?? findCoverage(project), project);
    const targets = { ...profile.mutation_targets, defaults: withTestFiles(profile.mutation_targets.defaults) };
    return { profile: { ...measuring(profile, coverage, command), mutation_targets: targets }, warnings: [] };
  },
};
