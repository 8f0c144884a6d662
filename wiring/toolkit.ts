import { join } from 'node:path';
import type { Profile, ProfilePlaces } from '../engine/profile/index.js';
import { kaizenHome, packageRoot } from '../engine/system/package.js';
import { findProject, realFolder } from '../engine/workspace/project.js';
import type { Bundle } from '../profiles/bundle.js';
import { claudeCodeUsage } from '../profiles/claude-code-usage/index.js';
import { codeRefactoring } from '../profiles/code-refactoring/index.js';
import { lintDebt } from '../profiles/lint-debt/index.js';
import { performance } from '../profiles/performance/index.js';
import { processImprovement } from '../profiles/process-improvement/index.js';
import { securityHardening } from '../profiles/security-hardening/index.js';
import { testCoverage } from '../profiles/test-coverage/index.js';

export const bundles: readonly Bundle[] = [
  codeRefactoring,
  claudeCodeUsage,
  processImprovement,
  performance,
  testCoverage,
  securityHardening,
  lintDebt,
];

export const measurers = bundles.flatMap(({ measurer }) => measurer ?? []);

/** The project, home and bundled-profile folders, as seen from `cwd`. */
export function placesFor(cwd: string): ProfilePlaces {
  return {
    cwd: realFolder(cwd),
    project: findProject(cwd),
    home: kaizenHome(),
    bundled: join(packageRoot, 'profiles'),
  };
}

/** A profile as a run in this project would take it, after every bundle has adapted it. */
export function adapted(written: Profile, project: string): { profile: Profile; warnings: string[] } {
  let profile = written;
  const warnings: string[] = [];
  for (const bundle of bundles) {
    const result = bundle.adapt?.(profile, project);
    profile = result?.profile ?? profile;
    warnings.push(...(result?.warnings ?? []));
  }
  return { profile, warnings };
}
