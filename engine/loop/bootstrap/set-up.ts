import type { Kpi, Profile } from '../../profile/index.js';
import { projectPattern } from '../../workspace/scope.js';
import { ask } from '../ask.js';
import { setUpBrief } from '../briefs/person.js';
import type { Run } from '../run.js';
import type { Answer } from '../tasks.js';

/** A KPI that a person has yet to name. */
export const isPlaceholder = (kpi: Kpi): boolean => kpi.unit === 'custom' && kpi.measurement_method === 'user-reported';

function defined(run: Run, { process, documents = [], kpis }: Answer<'set_up'>): Profile {
  const { profile, settings } = run.state;
  const placeholders = profile.kpis.filter(isPlaceholder);
  const named = kpis.flatMap((kpi, index) => {
    const template = placeholders[index] ?? placeholders.at(-1);
    return template ? { ...template, ...kpi, description: '', formula: undefined, observational: false } : [];
  });
  const others = profile.kpis.filter((kpi) => !isPlaceholder(kpi) && !named.some(({ name }) => name === kpi.name));
  const paths = documents.map((path) => projectPattern(path, run.project, run.project));
  const defaults = [...new Set([...settings.scope_overrides, ...paths])];
  return {
    ...profile,
    mission: `${profile.mission}\n\nThe process: ${process}`.trim(),
    kpis: [...named, ...others],
    mutation_targets: paths.length > 0 ? { ...profile.mutation_targets, defaults } : profile.mutation_targets,
  };
}

/** Where the profile leaves its KPIs open, a person says what is to be improved. */
export async function setUp(run: Run): Promise<void> {
  const { profile } = run.state;
  if (!profile.kpis.some(isPlaceholder)) return run.record({ type: 'defined' });
  const answer = ask(run, 'set_up', 'set up', () => setUpBrief(run))?.answer;
  if (answer) run.record({ type: 'defined', profile: defined(run, answer) });
}
