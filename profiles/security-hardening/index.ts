import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { type Bundle, isMeasuredBy, measuring, packageScripts } from '../bundle.js';

/** The project's own scanner, or else the audit of its package manager. */
export function findScanner(project: string): string {
  const { scripts, run } = packageScripts(project);
  const reports = (text: string) => /sarif|\baudit\b.*--json/i.test(text) && !/\baudit fix\b|\bupload/.test(text);
  const names = Object.keys(scripts).filter((name) => /^[\w:.-]+$/.test(name) && reports(scripts[name] ?? ''));
  const script = names.find((name) => /secur|scan|audit|sast/.test(name)) ?? names[0];
  if (script) return run(script);
  const has = (name: string) => existsSync(join(project, name));
  if (has('package-lock.json') || has('npm-shrinkwrap.json')) return 'npm audit --json';
  if (has('pnpm-lock.yaml')) return 'pnpm audit --json';
  throw new KaizenError(
    'usage',
    'the project has no script that writes SARIF, and no lock file for npm audit',
    "Name a scanner with --measure, such as --measure 'semgrep scan --config rules.yml --sarif'.",
  );
}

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
