import { join } from 'node:path';
import type { RuleProposer } from '../agents/builtin.js';
import type { BuiltinMeasurer } from '../engine/measure/builtin.js';
import { measuredKpis } from '../engine/measure/config.js';
import type { Profile } from '../engine/profile/index.js';
import { readJson } from '../engine/system/files.js';
import { packageManager, scriptsOf } from '../engine/workspace/guards.js';
import { gitRootOf } from '../engine/workspace/project.js';

/** The code that comes with a bundled profile. */
export interface Bundle {
  measurer?: BuiltinMeasurer;
  /** Serves every profile that this bundle's measurer measures. */
  proposer?(): Promise<RuleProposer>;
  /** Called for every profile once the flags are applied. Fits it to the project, and warns of what cannot work. */
  adapt?(profile: Profile, project: string): { profile: Profile; warnings: string[] } | undefined;
}

/** Whether the profile names this measurer, or leaves it to be found by the KPIs. */
export function isMeasuredBy(profile: Profile, measurer: BuiltinMeasurer): boolean {
  const { builtin, command } = profile.measurement;
  if (builtin || command) return builtin === measurer.name;
  const kpis = measuredKpis(profile);
  return !measurer.readsAnyKpi && kpis.length > 0 && kpis.every(({ name }) => measurer.kpis.includes(name));
}

/** The profile with a command filled in, so that the engine protects the scripts that it names. */
export const measuring = (profile: Profile, { name }: BuiltinMeasurer, command: string): Profile => ({
  ...profile,
  measurement: { ...profile.measurement, builtin: name, command },
});

/** A project's package.json scripts, and the command that runs one. */
export function packageScripts(project: string) {
  const manager = packageManager(project, gitRootOf(project) ?? project);
  const run = (name: string, args = '') =>
    `${manager} run ${name}${args && manager === 'npm' ? ' --' : ''} ${args}`.trimEnd();
  const scripts = scriptsOf(readJson(join(project, 'package.json')));
  /** The script that a command runs, where it does nothing else. */
  const calledBy = (command: string) => {
    const name = /^(?:npm(?: run)?|pnpm(?: run)?|yarn(?: run)?)(?: -s| --silent)? ([\w:.-]+)$/.exec(command)?.[1];
    return name && Object.hasOwn(scripts, name) ? name : undefined;
  };
  return { scripts, run, calledBy };
}

/** The last command of a shell list, with quoted text blanked. Empty if added arguments would not reach it. */
export function lastCommand(commands: string): string {
  const last =
    commands
      .replace(/"[^"]*"|'[^']*'/g, 'x')
      .split(/&&|;/)
      .at(-1) ?? '';
  return /[|>#]/.test(last) ? '' : last;
}
