import type { z } from 'zod';
import { type Finding, isError, type KeyPath, quoted } from './diagnostics.js';
import { asList, isMapping, projectPath, readFlag } from './fields.js';
import { type FrontMatter, frontMatter } from './schema.js';
import { unknownKeys } from './unknown-keys.js';

const error = (path: KeyPath, message: string): Finding => ({ severity: 'error', path, at: 'value', message });
const warning = (path: KeyPath, message: string): Finding => ({ severity: 'warning', path, at: 'key', message });

/** Everything that is wrong with the front matter, and its values if they can be used. */
export function validate(data: Record<string, unknown>): { values?: FrontMatter; findings: Finding[] } {
  const parsed = frontMatter.safeParse(withScope(data), { reportInput: true });
  const findings = [
    ...(parsed.success ? idleSettings(parsed.data) : parsed.error.issues.flatMap((issue) => explain(issue, []))),
    ...kpiConflicts(data.kpis),
    ...unknownKeys(data),
  ];
  return findings.some(isError) ? { findings } : { values: parsed.data, findings };
}

/** The files of a profile's knobs are scope enough. */
function withScope(data: Record<string, unknown>): Record<string, unknown> {
  const targets = data.mutation_targets ?? {};
  if (!data.knobs || !isMapping(targets) || targets.defaults) return data;
  // A file that cannot be used is reported once, at its knob.
  const defaults = asList(data.knobs).map((knob) => projectPath.safeParse(Object(knob).file).data ?? '.');
  return { ...data, mutation_targets: { ...targets, defaults: [...new Set(defaults)] } };
}

function explain(issue: z.core.$ZodIssue, above: KeyPath): Finding[] {
  const path = [...above, ...issue.path];
  if (issue.code === 'invalid_union') {
    // Each union is a short form and then the full one; the short one's complaint counts if it took the value.
    const [short = [], full = []] = issue.errors;
    const taken = short.every(({ code }) => code !== 'invalid_type' && code !== 'invalid_value');
    return (taken || issue.input === null ? short : full).flatMap((inner) => explain(inner, path));
  }
  const key = String(path.findLast((step) => typeof step === 'string'));
  const subject = typeof path.at(-1) === 'number' ? `an item of ${key}` : key;
  const label = key === 'defaults' ? subject.replace(key, 'mutation_targets.defaults') : subject;
  return [error(path, `${label} is ${shown(issue.input)}; ${issue.message}`)];
}

function shown(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null || value === '') return 'empty';
  if (Array.isArray(value)) return value.length === 0 ? 'empty' : 'a list';
  if (typeof value === 'object') return 'a mapping';
  return typeof value === 'string' ? quoted(value) : String(value);
}

/** Reads the data as written, so that these show beside the schema's errors and not after they are mended. */
function kpiConflicts(written: unknown): Finding[] {
  const kpis = asList(written).map((kpi) => (isMapping(kpi) ? kpi : {}));
  const seen = new Set<string>();
  const findings = kpis.flatMap(({ name }, index) => {
    if (typeof name !== 'string') return [];
    const repeated = seen.has(name.trim());
    seen.add(name.trim());
    return repeated ? [error(['kpis', index, 'name'], `two KPIs are named ${quoted(name)}; rename or remove one`)] : [];
  });
  const observes = ({ observational }: Record<string, unknown>) =>
    typeof observational === 'string' && readFlag(observational);
  if (kpis.length > 0 && kpis.every(observes)) {
    findings.push(error(['kpis'], 'every KPI is observational, so no change could be kept; let at least one decide'));
  }
  return findings;
}

/** Settings that are valid and will have no effect. */
function idleSettings({ measurement, kpis }: FrontMatter): Finding[] {
  const findings: Finding[] = [];
  if (measurement.command && measurement.builtin) {
    findings.push(warning(['measurement', 'builtin'], 'builtin is ignored, because there is a command; remove one'));
  }
  for (const [index, { observational, target }] of kpis.entries()) {
    if (!observational || target === undefined) continue;
    findings.push(warning(['kpis', index, 'target'], 'an observational KPI never stops a run; remove its target'));
  }
  return findings;
}
