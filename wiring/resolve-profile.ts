import { KaizenError } from '../engine/errors.js';
import {
  adHocProfile,
  type LoadedProfile,
  loadProfile,
  type Profile,
  type ProfilePlaces,
  parseAutonomy,
  parseThreshold,
  sandboxOf,
} from '../engine/profile/index.js';
import { filesOfKnobs, knobsFromFlags } from '../engine/profile/knobs.js';
import { projectPattern } from '../engine/workspace/scope.js';
import { configured } from './config.js';
import type { RunOptions } from './options.js';
import { adapted } from './toolkit.js';

export interface Resolved {
  profile: Profile;
  loaded?: LoadedProfile;
  scopeOverrides: string[];
  hasPatienceFlag: boolean;
  warnings: string[];
}

function fromFlags({ measure, minimize = [], maximize = [], epsilon, timeout }: RunOptions, scope: string[]): Profile {
  if (measure) return adHocProfile({ measure, minimize, maximize, scope, epsilon, timeout });
  const fix =
    'Name a profile (`kaizen profile list`), or describe the loop: --measure CMD --minimize KPI --scope GLOB.';
  throw new KaizenError(
    'usage',
    minimize.length + maximize.length > 0
      ? 'a KPI needs --measure, the command that prints it'
      : 'no profile was named',
    fix,
  );
}

/** `--minimize` and `--maximize` replace a profile's KPIs, and `--epsilon` their thresholds. */
function withKpis(profile: Profile, options: RunOptions): Profile {
  const { minimize = [], maximize = [], epsilon } = options;
  if (minimize.length + maximize.length === 0) {
    const threshold = epsilon && parseThreshold(epsilon);
    return threshold
      ? { ...profile, kpis: profile.kpis.map((kpi) => ({ ...kpi, epsilon: threshold, tolerance: threshold })) }
      : profile;
  }
  const flags = { minimize, maximize, epsilon: epsilon ?? String(profile.convergence.epsilon) };
  const { kpis, strategy } = adHocProfile({ measure: 'true', scope: ['.'], ...flags });
  const merged = kpis.map((kpi) => {
    const own = profile.kpis.find(({ name }) => name === kpi.name);
    return own
      ? {
          ...own,
          direction: kpi.direction,
          observational: false,
          ...(epsilon && { epsilon: kpi.epsilon, tolerance: kpi.tolerance }),
        }
      : kpi;
  });
  return { ...profile, kpis: merged, strategy };
}

function withOverrides(profile: Profile, options: RunOptions, scope: string[]): Profile {
  const { convergence, measurement, behaviour, mutation_targets: targets, workspace, limits } = profile;
  return {
    ...profile,
    autonomy: options.autonomy ? parseAutonomy(options.autonomy) : profile.autonomy,
    iteration_budget: options.budget ?? (options.keepGoing ? 0 : profile.iteration_budget),
    convergence: {
      ...convergence,
      patience: options.patience ?? convergence.patience,
      lookahead: options.lookahead ?? convergence.lookahead,
    },
    behaviour: options.behaviour ? { same: behaviour ?? {}, any: undefined }[options.behaviour] : behaviour,
    measurement: {
      ...measurement,
      command: options.measure ?? measurement.command,
      timeout: options.timeout ?? measurement.timeout,
      decision_seconds: options.decisionSeconds ?? measurement.decision_seconds,
    },
    guards: options.guard?.length ? options.guard.map((command) => ({ name: command, command })) : profile.guards,
    mutation_targets: scope.length > 0 ? { ...targets, defaults: scope } : targets,
    workspace: options.inPlace ? { ...workspace, mode: 'in-place' } : workspace,
    limits: {
      ...limits,
      minutes: options.maxMinutes ?? limits.minutes,
      usd: options.maxUsd ?? limits.usd,
      tokens: options.maxTokens ?? limits.tokens,
    },
  };
}

/** The profile that these options describe. */
export function resolveProfile(options: RunOptions, places: ProfilePlaces): Resolved {
  const inProject = (typed: string) => projectPattern(typed, places.project, places.cwd);
  const scopeOverrides = (options.scope ?? []).map(inProject);
  const knobs = knobsFromFlags(options.knob, inProject);
  const loaded = options.profile ? loadProfile(options.profile, places) : undefined;
  const described = loaded
    ? withKpis(loaded.profile, options)
    : fromFlags(options, [...scopeOverrides, ...filesOfKnobs(knobs)]);
  const commit = described.commit ?? configured(places.project, 'commit');
  const sandbox = sandboxOf(options.sandbox, described.sandbox, configured(places.project, 'sandbox'));
  const profile = {
    ...withOverrides(described, options, scopeOverrides),
    ...(sandbox && { sandbox }),
    ...(commit && { commit }),
    ...(knobs && { knobs }),
  };
  return {
    ...adapted(profile, places.project),
    loaded,
    scopeOverrides,
    hasPatienceFlag: options.patience !== undefined,
  };
}
