// A subject that passes the project's commitlint.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { isInside, namesIn, readText } from '../system/files.js';
import { gitRootOf, upwards } from '../workspace/project.js';
import type { Shell } from './shell.js';
import { SHORTEST_TIMEOUT_MS } from './shell.js';

const SETTINGS_FILE = /^(\.commitlintrc(\.\w+)?|commitlint\.config\.[cm]?[jt]s)$/;

/** Each is a level, of which 0 is off, then `always` or `never`, then its value. */
const rulesSchema = z.object({ rules: z.record(z.string(), z.array(z.unknown())) });
export type LintRules = z.infer<typeof rulesSchema>['rules'];

const hasSettings = (folder: string): boolean =>
  namesIn(folder).some((name) => SETTINGS_FILE.test(name)) ||
  /"commitlint"\s*:\s*\{/.test(readText(join(folder, 'package.json')) ?? '');

/** Undefined without commitlint. Empty where it is not installed, or fails: the usual conventions are then followed. */
export async function commitlintRules(root: string, shell: Shell): Promise<LintRules | undefined> {
  const folders = [...upwards(root)].filter((folder) => isInside(gitRootOf(root) ?? root, folder));
  const configured = folders.find(hasSettings);
  if (!configured) return undefined;
  const program = folders.map((folder) => join(folder, 'node_modules/.bin/commitlint')).find(existsSync);
  const command = [program ?? 'commitlint', '--print-config', 'json'];
  const { stdout } = await shell(
    command,
    { root: configured, env: {} },
    { timeoutMs: SHORTEST_TIMEOUT_MS, role: 'hook' },
  );
  try {
    return rulesSchema.parse(JSON.parse(stdout)).rules;
  } catch {
    return {};
  }
}

function rule(rules: LintRules, name: string, when: 'always' | 'never'): unknown[] | undefined {
  const [level, applies = 'always', value = []] = rules[name] ?? [];
  return level && applies === when ? [value].flat() : undefined;
}

const limit = (rules: LintRules, name: string, usual: number): number =>
  Number(rule(rules, name, 'always')?.[0]) || usual;

export const lineLimit = (rules: LintRules): number =>
  Math.min(...['body', 'footer'].map((part) => limit(rules, `${part}-max-line-length`, 100)));

/** The first of the `wanted` that the rule allows, or else the first that it does. */
function allowed(rules: LintRules, name: string, wanted: readonly string[]): string {
  const listed = rule(rules, name, 'always')?.filter((each) => typeof each === 'string') ?? [];
  const same = wanted.flatMap((word) => listed.filter((each) => each.toLowerCase() === word));
  return same[0] ?? listed[0] ?? wanted[0] ?? '';
}

function inCase(rules: LintRules, title: string): string {
  const cases = rule(rules, 'subject-case', 'always')?.join() ?? '';
  if (/lower/.test(cases)) return title.toLowerCase();
  if (/sentence/.test(cases)) return title.replace(/^./, (first) => first.toUpperCase());
  if (/upper/.test(cases)) return title.toUpperCase();
  return title.replace(/^\p{Lu}+/u, (start) => start.toLowerCase());
}

/** `types` are those that fit the change, the best first. */
export function conventionalSubject(
  rules: LintRules,
  types: readonly string[],
  title: string,
  files: string[],
): string {
  const folders = files.flatMap((path) => path.toLowerCase().split('/').slice(0, -1).reverse());
  const scope = rule(rules, 'scope-empty', 'never') ? `(${allowed(rules, 'scope-enum', [...folders, 'kaizen'])})` : '';
  const prefix = `${allowed(rules, 'type-enum', types)}${scope}: `;
  const stop = rule(rules, 'subject-full-stop', 'always') ? '.' : '';
  const room = Math.min(
    limit(rules, 'header-max-length', 100) - prefix.length,
    limit(rules, 'subject-max-length', 100),
  );
  // An agent may have followed the convention itself.
  const own = inCase(rules, title.replace(/^[a-z]+(\([^)]*\))?!?: (?=\S)/, ''));
  const fitting =
    own.length + stop.length > room ? own.slice(0, room - stop.length + 1).replace(/\s+\S*$|.$/, '') : own;
  return prefix + (fitting.replace(/[.\s]+$/, '') || 'improve') + stop;
}
