import { stringify } from 'yaml';
import { KaizenError } from '../../engine/errors.js';
import { sourceOf } from '../../engine/measure/builtin.js';
import { type Kpi, type Profile, parseProfile, type Source } from '../../engine/profile/index.js';
import { oneLine } from '../../engine/system/text.js';
import { measurers } from '../toolkit.js';

export interface DesignedKpi extends Pick<Kpi, 'name' | 'direction'> {
  unit?: string;
  description?: string;
  epsilon?: string;
  pattern?: string;
}

/** What a person decides about a new profile. All else keeps its default. */
export interface Design {
  name: string;
  goal: string;
  kpis: DesignedKpi[];
  /** Without any of these three, a built-in measurer has to supply the KPIs. */
  measure?: string;
  reported?: boolean;
  generate?: string;
  timeout?: string;
  /** Paths, or `git` for the recent history. */
  sources: string[];
  scope: string[];
  immutable: string[];
  /** Commands, or the one word `auto` or `none`. */
  guards: string[];
  autonomy: string;
  budget?: string;
  inPlace: boolean;
}

/** The KPIs that need no command. */
export const builtinKpis = (): string[] =>
  measurers.filter(({ readsCommand }) => !readsCommand).flatMap(({ kpis }) => kpis);

const sourceFor = (path: string): Source =>
  path === 'git'
    ? { type: 'git_history', command: 'git log --oneline -50', description: 'recent work' }
    : { type: 'user_provided', path };

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
/** So that YAML does not put a number in quotes. */
const bare = (text?: string) => (text && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text);

const GUIDANCE = `## ANALYZE

Read what is in scope, and find the place that weighs most on the KPIs. Say what the evidence is.

## PROPOSE

Make one small change, and keep behaviour as it is. Improve the real work, not only the case that is measured.
`;

/** The text of its PROFILE.md. */
export function profileText(design: Design): string {
  const { name, goal, measure, generate, timeout, guards, reported } = design;
  const measurement = {
    command: measure,
    tool_generation: generate && true,
    language: generate,
    timeout: bare(timeout),
  };
  const frontMatter = {
    name,
    description: oneLine(goal, 200),
    version: '1.0.0',
    autonomy: design.autonomy,
    iteration_budget: bare(design.budget),
    initial_state: unlessEmpty(design.sources) && { sources: design.sources.map(sourceFor) },
    measurement: (measure ?? generate ?? timeout) ? measurement : undefined,
    kpis: design.kpis.map((kpi) => ({
      name: kpi.name,
      description: kpi.description || undefined,
      direction: kpi.direction,
      unit: kpi.unit || undefined,
      measurement_method: reported ? (measure ? 'hybrid' : 'user-reported') : undefined,
      epsilon: bare(kpi.epsilon),
      pattern: kpi.pattern || undefined,
    })),
    guards: guards.length === 1 && /^(auto|none)$/.test(guards[0] ?? '') ? guards[0] : unlessEmpty(guards),
    mutation_targets: { defaults: design.scope, immutable: unlessEmpty(design.immutable) },
    workspace: design.inPlace ? { mode: 'in-place' } : undefined,
  };
  return `---\n${stringify(frontMatter, { lineWidth: 0 })}---\n\n${goal.trim()}\n\n${GUIDANCE}`;
}

/** The profile that a design stands for, if it is valid and something can measure it. */
export function profileOf(design: Design): Profile {
  const { profile, diagnostics } = parseProfile(profileText(design), '');
  // The person wrote no file, so its lines would mean nothing to them.
  const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);
  if (!profile) throw new KaizenError('profile', errors.join('\n'));
  try {
    sourceOf(profile, measurers);
  } catch (cause) {
    const fix = `Add --measure CMD, --reported if a person gives the values, or --generate python to have a model write a measurer. Kaizen itself measures ${builtinKpis().join(', ')}.`;
    throw new KaizenError('usage', `nothing measures ${profile.kpis.map(({ name }) => name).join(', ')}`, fix, {
      cause,
    });
  }
  return profile;
}
