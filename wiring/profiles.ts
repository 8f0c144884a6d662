import { explain } from '../engine/errors.js';
import { filesIn } from '../engine/knobs/setting.js';
import { sourceOf } from '../engine/measure/builtin.js';
import {
  formatDiagnostic,
  listProfiles,
  locateProfile,
  type Profile,
  type ProfilePlaces,
  parseProfile,
  placeWarnings,
} from '../engine/profile/index.js';
import { checkKnobs } from '../engine/run/knobs.js';
import { readBytes } from '../engine/system/files.js';
import { kpiLine } from '../engine/tasks/brief.js';
import { knobLine } from '../engine/tasks/knobs.js';
import { adapted, measurers } from './toolkit.js';

export interface Validation {
  file: string;
  name?: string;
  valid: boolean;
  errors: string[];
  warnings: string[];
}

/** Checks a profile's syntax, whether this kaizen can measure it, and whether its settings can work in this project. */
export function validateSource(source: Buffer | string, file: string, project: string): Validation {
  const { profile, written, diagnostics } = parseProfile(source, file);
  const of = (severity: string) => diagnostics.filter((each) => each.severity === severity).map(formatDiagnostic);
  const [errors, warnings] = [of('error'), of('warning')];
  if (!profile) return { file, valid: false, errors, warnings };
  errors.push(...checkKnobs(profile, filesIn(project), { file, written }).errors);
  try {
    const run = adapted(profile, project);
    warnings.push(...run.warnings.map((warning) => `${file}: ${warning}`));
    sourceOf(run.profile, measurers);
  } catch (thrown) {
    // A missing command is only a warning, since --measure can supply it. An unknown built-in measurer is an error.
    const { message, fix = '' } = explain(thrown);
    (/built-in measurer/.test(message) ? errors : warnings).push(`${file}: ${message}. ${fix}`.trimEnd());
  }
  return { file, name: profile.name, valid: errors.length === 0, errors, warnings };
}

/** Validates profiles by name or path, or all of them if none is named. */
export function validateProfiles(names: readonly string[], places: ProfilePlaces): Validation[] {
  const found = names.length > 0 ? names.map((name) => locateProfile(name, places)) : listProfiles(places);
  return found.map(({ file, origin }) => {
    const [bytes, shown] = [readBytes(file) ?? Buffer.of(), file.replace(`${places.cwd}/`, '')];
    const result = validateSource(bytes, shown, places.project);
    const misplaced = result.name ? placeWarnings(result.name, { file, shown, origin }, bytes) : [];
    return { ...result, warnings: [...result.warnings, ...misplaced.map(formatDiagnostic)] };
  });
}

function measuredBy(profile: Profile): string {
  try {
    const source = sourceOf(profile, measurers);
    if (source === 'generate') return `a ${profile.measurement.language} script that a model writes`;
    if (source.kind === 'builtin') return `the built-in ${source.name}`;
    return source.kind === 'command' ? source.command : 'a person';
  } catch {
    return 'the command that --measure names';
  }
}

/** A profile in a few lines, with its defaults filled in. */
export function describeProfile(profile: Profile): string {
  const { guards, mutation_targets: targets, convergence, limits } = profile;
  const facts = {
    'Measured by': measuredBy(profile),
    Guards:
      guards === 'auto'
        ? "auto: the project's build, type check and tests"
        : guards.map(({ command }) => command).join(', ') || 'none',
    Holdout: profile.holdout && 'yes',
    Scope: targets.defaults.join(', '),
    Immutable: targets.immutable.join(', '),
    Loop: `${profile.strategy}, ${profile.autonomy}, ${profile.iteration_budget || 'unlimited'} iterations, patience ${convergence.patience}`,
    Workspace: profile.workspace.mode,
    Limits: Object.entries(limits)
      .flatMap(([name, value]) => (value === undefined ? [] : `${value} ${name}`))
      .join(', '),
  };
  const lines = Object.entries(facts).flatMap(([label, text]) => (text ? `${label}: ${text}` : []));
  return [
    `${profile.name} ${profile.version}`,
    profile.description,
    '',
    'KPIs:',
    ...profile.kpis.map(kpiLine),
    ...(profile.knobs ? ['', 'Knobs:', ...profile.knobs.map(knobLine)] : []),
    '',
    ...lines,
  ].join('\n');
}
