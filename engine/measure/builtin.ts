// What a built-in measurer provides, and which profiles get one.

import type { Check } from '../checks/check.js';
import { KaizenError } from '../errors.js';
import type { Profile } from '../profile/index.js';
import type { SourceFiles, Subject } from '../workspace/workspace.js';
import type { MeasurerConfig, MeasurerSource, Script } from './config.js';
import { measuredKpis } from './config.js';
import type { Measurement, Reading } from './contract.js';

/** What a built-in measurer may add where it reads the output of the code under test. */
export interface BuiltinMeasurement extends Measurement {
  /** Every value that was printed for each KPI. */
  printed?: Record<string, number[]>;
  /** What each value counts. Values that count different things are never compared. */
  units?: Record<string, string>;
  errors?: Reading['errors'];
}

/** A run opens one in each process, so it may cache what it has learned about unchanged files. */
export interface BuiltinSession {
  measure(source: Subject, signal?: AbortSignal): Promise<BuiltinMeasurement>;
  /** Checks that only this measurer can make. They run after the engine's own of the same stage. */
  checks?: readonly Check[];
}

/** What depends on the language, where a model writes the benchmark. */
export interface BenchmarkKit {
  /** For people. */
  languages: string;
  covers(path: string): boolean;
  /** What the model has to know of the languages of these files. */
  adviceFor(source: SourceFiles): string[];
  /** The files, by name, that run and time a script beside them. */
  runnerFor(script: Script): Record<string, string>;
  commandFor(script: Script, name: string, folder: string, project: string): string;
  /** Rewrites these files so that they obey KAIZEN_FAULT and write KAIZEN_SEEN. Returns the variables that they need. */
  plant(source: SourceFiles): Promise<Record<string, string>>;
}

/** A measurer that ships with kaizen and runs inside its process. */
export interface BuiltinMeasurer {
  name: string;
  /** Raised whenever the same code would measure differently; part of the measurer hash. */
  version: number;
  kpis: readonly string[];
  /** It runs `measurement.command`, or one that it finds, and reads the report. Others count as deterministic. */
  readsCommand?: boolean;
  /** Besides its own KPIs it reads any that the command prints, so it can read a holdout too. */
  readsAnyKpi?: boolean;
  /** With `tool_generation` and no command, a model writes the benchmark that it reads. */
  benchmarkKit?: BenchmarkKit;
  /** Its profile adds files, so a scope that matches none yet is no mistake. */
  createsFiles?: boolean;
  /** Its profile changes no code, so a run without a guard is no cause for a warning. */
  needsNoGuard?: boolean;
  /** Scope patterns for a project where the profile's own match nothing, given all its mutable files. */
  findSource?(files: readonly string[]): string[];
  /** Heavy imports belong behind this call. */
  open(config: MeasurerConfig): Promise<BuiltinSession>;
}

/** The measurer that this profile names, if a model has yet to write the benchmark for it. */
export function benchmarkReader({ measurement }: Profile, builtins: readonly BuiltinMeasurer[]) {
  const { name, version = 0, benchmarkKit: kit } = builtins.find(({ name }) => name === measurement.builtin) ?? {};
  return name && kit && measurement.tool_generation && !measurement.command ? { name, version, kit } : undefined;
}

/** Where a profile's measurer comes from; `generate` where it has yet to be written. */
export function sourceOf(profile: Profile, builtins: readonly BuiltinMeasurer[]): MeasurerSource | 'generate' {
  const { command, builtin: named, tool_generation } = profile.measurement;
  const names = measuredKpis(profile).map(({ name }) => name);
  if (names.length === 0) return { kind: 'reported' };
  if (command && !named) return { kind: 'command', command };
  if (benchmarkReader(profile, builtins)) return 'generate';
  const lacks = (each: BuiltinMeasurer) =>
    named && each.readsAnyKpi ? [] : names.filter((name) => !each.kpis.includes(name));
  const builtin = builtins.find((each) => (named ? each.name === named : lacks(each).length === 0));
  if (command && !builtin?.readsCommand) return { kind: 'command', command };
  if (builtin && lacks(builtin).length === 0) return { kind: 'builtin', name: builtin.name, version: builtin.version };
  if (builtin) {
    const message = `the built-in measurer ${builtin.name} does not measure ${lacks(builtin).join(', ')}`;
    throw new KaizenError('profile', message, `It measures ${builtin.kpis.join(', ')}.`);
  }
  if (named) {
    const fix = `Write one of: ${builtins.map(({ name }) => name).join(', ')}.`;
    throw new KaizenError('profile', `there is no built-in measurer "${named}"`, fix);
  }
  if (tool_generation) return 'generate';
  throw new KaizenError(
    'profile',
    `nothing measures ${names.join(', ')} in the profile ${profile.name}`,
    'Set measurement.command or pass --measure CMD; or set measurement.tool_generation: true to have a model write a measurer.',
  );
}

export function builtinOf(profile: Profile, builtins: readonly BuiltinMeasurer[]): BuiltinMeasurer | undefined {
  const source = sourceOf(profile, builtins);
  return builtins.find(({ name }) => source !== 'generate' && source.kind === 'builtin' && source.name === name);
}

const MODELS = 'Run it with --agent claude, --agent anthropic or --agent openai, or from Claude over MCP';
export const OWN_BENCHMARK = "name it with --measure, such as --measure './bench.sh', or add a script named bench.";

/** How to get a measurer or a benchmark that nobody has written yet. */
export const writersOf = (what: 'measurer' | 'benchmark'): string =>
  what === 'measurer'
    ? `${MODELS}; or set measurement.command.`
    : `${MODELS}; later runs with the same --scope reuse it, with any agent. Or write your own, and ${OWN_BENCHMARK}`;
