// Where a profile leaves its KPIs open, a person says what is to be improved.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import type { Kpi, Profile } from '../profile/index.js';
import { kpiNameFault, readThreshold, THRESHOLD_FIX } from '../profile/values.js';
import type { Answer } from '../tasks/answers.js';
import { ask, replyTo } from '../tasks/ask.js';
import type { Places } from '../trail/places.js';
import { canonicalPath, unsafePath } from '../workspace/paths.js';
import { Scope } from '../workspace/scope.js';
import { setUpBrief } from './briefs.js';
import { loosely } from './units.js';

/** A KPI that a person has yet to name. */
const isPlaceholder = (kpi: Kpi): boolean => kpi.unit === 'custom' && kpi.measurement_method === 'user-reported';

const pathOf = (project: string, document: string): string => canonicalPath(project, document).replace(/(?<=.)\/$/, '');

/** Why a run could never change this document or folder. */
export function documentFault(project: string, profile: Profile, document: string): string | undefined {
  const path = pathOf(project, document);
  if (path === '.') return undefined;
  const immutable = Scope.of(profile).isImmutable(path) ? `${path} is immutable in this profile` : undefined;
  return unsafePath(project, path)?.text ?? immutable;
}

/** A set-up that could not work goes back to the person, and does not end the run. */
export function checkSetUp(project: string, profile: Profile, answer: Answer<'set_up'>): Answer<'set_up'> {
  const { documents = [], kpis } = answer;
  const faults = [
    ...documents.map((document) => documentFault(project, profile, document)),
    ...kpis.flatMap(({ name, epsilon }, index) => [
      kpiNameFault(name) && `${name}: ${kpiNameFault(name)}`,
      kpis.findIndex((other) => loosely(other.name) === loosely(name)) < index && `${name} is named twice`,
      epsilon !== undefined &&
        !readThreshold(String(epsilon)) &&
        `the epsilon of ${name} is "${epsilon}"; ${THRESHOLD_FIX}`,
    ]),
  ].filter(Boolean);
  if (faults.length > 0) throw new KaizenError('answer', faults.join('; '));
  return answer;
}

function defined({ profile, settings }: RunState, { process, kpis }: Answer<'set_up'>, paths: string[]): Profile {
  const placeholders = profile.kpis.filter(isPlaceholder);
  const named = kpis.flatMap(({ epsilon, ...kpi }, index) => {
    const template = placeholders[index] ?? placeholders.at(-1);
    const threshold = readThreshold(String(epsilon));
    const own = threshold && { epsilon: threshold, tolerance: threshold };
    return template ? { ...template, ...kpi, ...own, description: '', formula: undefined, observational: false } : [];
  });
  const others = profile.kpis.filter((kpi) => !isPlaceholder(kpi) && !named.some(({ name }) => name === kpi.name));
  const defaults = [...new Set([...settings.scope_overrides, ...paths])];
  return {
    ...profile,
    // First, since a brief cuts a long mission short.
    mission: `The process: ${process}\n\n${profile.mission.replace(/^#.*\n+/, '')}`.trim(),
    kpis: [...named, ...others],
    mutation_targets: paths.length > 0 ? { ...profile.mutation_targets, defaults } : profile.mutation_targets,
  };
}

export function setUp(state: RunState, { trail, warn }: { trail: Places; warn(text: string): void }): Happening[] {
  if (!state.profile.kpis.some(isPlaceholder)) return [{ type: 'defined' }];
  const answer = replyTo<Answer<'set_up'>>(state, 'set up')?.answer;
  if (!answer) return [ask(state, 'set_up', 'set up', setUpBrief(state))];
  const { documents = [] } = answer;
  const unwritten = documents.filter(
    (path) => !/[*?]/.test(path) && !existsSync(join(trail.project, pathOf(trail.project, path))),
  );
  if (unwritten.length > 0) warn(`There is no ${unwritten.join(', ')} yet; a change may create it.`);
  return [
    {
      type: 'defined',
      profile: defined(
        state,
        answer,
        documents.map((path) => pathOf(trail.project, path)),
      ),
    },
  ];
}
