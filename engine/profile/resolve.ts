import { resolveKnobs } from './knobs.js';
import { type Guard, type Profile, sandboxOf } from './profile.js';
import type { FrontMatter } from './schema.js';
import { parseAutonomy, parseThreshold, readNumber } from './values.js';

const paths = (targets: FrontMatter['mutation_targets']['defaults']): string[] =>
  targets.map((target) => (typeof target === 'string' ? target : target.path));

function guardsOf(guards: FrontMatter['guards']): Guard[] | 'auto' {
  if (typeof guards === 'string') return guards === 'auto' ? guards : [];
  return guards.map((guard) =>
    typeof guard === 'string'
      ? { name: guard, command: guard }
      : { name: guard.name || guard.command, command: guard.command },
  );
}

/** Fills in the defaults that depend on other keys, and writes out the short forms. */
export function resolveProfile(values: FrontMatter, text: Pick<Profile, 'mission' | 'guidance'>): Profile {
  const { connectors: _unused, convergence, holdout, behaviour, ...settings } = values;
  const kpis = values.kpis.map(({ epsilon = convergence.epsilon, tolerance = epsilon, ...kpi }) => ({
    ...kpi,
    epsilon: parseThreshold(epsilon),
    tolerance: parseThreshold(tolerance),
  }));
  const deciding = kpis.filter((kpi) => !kpi.observational);
  const profile: Profile = {
    ...settings,
    strategy: values.strategy ?? (deciding.length > 1 ? 'multi-objective' : 'greedy'),
    autonomy: parseAutonomy(values.autonomy),
    convergence: { ...convergence, epsilon: readNumber(convergence.epsilon) ?? convergence.epsilon.replace(/\s/g, '') },
    kpis,
    guards: guardsOf(values.guards),
    holdout: typeof holdout === 'string' ? { command: holdout } : holdout,
    behaviour: typeof behaviour === 'string' ? { same: {}, any: undefined }[behaviour] : behaviour,
    knobs: resolveKnobs(values.knobs),
    sandbox: sandboxOf(values.sandbox),
    mutation_targets: {
      defaults: paths(values.mutation_targets.defaults),
      immutable: paths(values.mutation_targets.immutable),
    },
    ...text,
  };
  // As a resumed run will read it from the journal: no undefined keys, and no list shared with another profile.
  return JSON.parse(JSON.stringify(profile));
}
