import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { packageScripts } from '../bundle.js';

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
