import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../errors.js';
import { kpiNameFault } from '../../profile/faults.js';
import type { Kpi, Profile } from '../../profile/index.js';
import { readThreshold, THRESHOLD_FIX } from '../../profile/values.js';
import { loosely } from '../../reported/units.js';
import { canonicalPath, unsafePath } from '../../workspace/integrity/paths.js';
import { ask } from '../ask.js';
import { setUpBrief } from '../briefs/person.js';
import type { Run } from '../run.js';
import type { Answer } from '../tasks.js';

/** A KPI that a person has yet to name. */
const isPlaceholder = (kpi: Kpi): boolean => kpi.unit === 'custom' && kpi.measurement_method === 'user-reported';

const pathOf = (run: Run, document: string): string => canonicalPath(run.project, document).replace(/(?<=.)\/$/, '');

/** Why a run could never change this document or folder. */
export function documentFault(run: Run, document: string): string | undefined {
  const path = pathOf(run, document);
  if (path === '.') return undefined;
  const immutable = run.scope.isImmutable(path) ? `${path} is immutable in this profile` : undefined;
  return unsafePath(run.project, path)?.text ?? immutable;
}

/** A set-up that could not work goes back to the person, and does not end the run. */
export function checkSetUp(run: Run, { documents = [], kpis }: Answer<'set_up'>): void {
  const faults = [
    ...documents.map((document) => documentFault(run, document)),
    ...kpis.flatMap(({ name, epsilon }, index) => [
      kpiNameFault(name) && `${name}: ${kpiNameFault(name)}`,
      kpis.findIndex((other) => loosely(other.name) === loosely(name)) < index && `${name} is named twice`,
      epsilon !== undefined &&
        !readThreshold(String(epsilon)) &&
        `the epsilon of ${name} is "${epsilon}"; ${THRESHOLD_FIX}`,
    ]),
  ].filter(Boolean);
  if (faults.length > 0) throw new KaizenError('answer', faults.join('; '));
}

function defined(run: Run, { process, documents = [], kpis }: Answer<'set_up'>): Profile {
  const { profile, settings } = run.state;
  const placeholders = profile.kpis.filter(isPlaceholder);
  const named = kpis.flatMap(({ epsilon, ...kpi }, index) => {
    const template = placeholders[index] ?? placeholders.at(-1);
    const threshold = readThreshold(String(epsilon));
    const own = threshold && { epsilon: threshold, tolerance: threshold };
    return template ? { ...template, ...kpi, ...own, description: '', formula: undefined, observational: false } : [];
  });
  const others = profile.kpis.filter((kpi) => !isPlaceholder(kpi) && !named.some(({ name }) => name === kpi.name));
  const paths = documents.map((path) => pathOf(run, path));
  const defaults = [...new Set([...settings.scope_overrides, ...paths])];
  return {
    ...profile,
    // First, since a brief cuts a long mission short.
    mission: `The process: ${process}\n\n${profile.mission.replace(/^#.*\n+/, '')}`.trim(),
    kpis: [...named, ...others],
    mutation_targets: paths.length > 0 ? { ...profile.mutation_targets, defaults } : profile.mutation_targets,
  };
}

/** Where the profile leaves its KPIs open, a person says what is to be improved. */
export async function setUp(run: Run): Promise<void> {
  const { profile } = run.state;
  if (!profile.kpis.some(isPlaceholder)) return run.record({ type: 'defined' });
  const answer = ask(run, 'set_up', 'set up', () => setUpBrief(run))?.answer;
  if (!answer) return;
  const unwritten = (answer.documents ?? []).filter(
    (path) => !/[*?]/.test(path) && !existsSync(join(run.project, pathOf(run, path))),
  );
  if (unwritten.length > 0) run.warn(`There is no ${unwritten.join(', ')} yet; a change may create it.`);
  run.record({ type: 'defined', profile: defined(run, answer) });
}
