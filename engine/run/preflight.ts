import { KaizenError } from '../errors.js';
import { type AgentChoice, usesModel } from '../loop/settings.js';
import type { BuiltinMeasurer } from '../measure/builtin.js';
import { benchmarkReader, builtinOf, OWN_BENCHMARK, sourceOf, writersOf } from '../measure/builtin.js';
import { runCommand } from '../process/command.js';
import type { Profile } from '../profile/index.js';
import { projectEnvironment } from '../system/environment.js';
import { findReusable } from '../trail/reuse.js';
import { branchTip, liveFiles } from '../workspace/project.js';
import { Scope } from '../workspace/scope.js';

export interface RunRequest {
  project: string;
  /** With the overrides applied. */
  profile: Profile;
  scopeOverrides: string[];
}

async function emptyScope({ project, profile }: RunRequest, files: readonly string[]): Promise<KaizenError> {
  const { defaults } = profile.mutation_targets;
  const scope = Scope.of(profile);
  const message = `the scope (${defaults.join(', ')}) matches no file that may change in ${project}`;
  const unbounded = new Scope({ defaults, immutable: [] });
  if (files.some((path) => unbounded.allows(path))) {
    return new KaizenError('usage', `${message}: all that it matches is immutable`, 'Choose other files with --scope.');
  }
  if ((await liveFiles(project, scope)).some((path) => scope.allows(path))) {
    return new KaizenError(
      'usage',
      `${message}: what it matches is not committed`,
      'Commit those files, or pass --in-place.',
    );
  }
  const tops = [...new Set(files.filter((path) => !scope.isImmutable(path)).map((path) => path.replace(/\/.*/, '/')))];
  const examples = tops
    .sort((a, b) => Number(b.endsWith('/')) - Number(a.endsWith('/')))
    .filter((top) => !top.startsWith('.'));
  return new KaizenError(
    'usage',
    message,
    `Name the files with --scope${examples.length > 0 ? `; the project has ${examples.slice(0, 6).join(', ')}` : ''}.`,
  );
}

/** The profile, with the source that its measurer finds where the profile's own scope matches nothing. */
export async function withScopeFound(
  request: RunRequest,
  files: readonly string[],
  builtins: readonly BuiltinMeasurer[],
): Promise<{ profile: Profile; notes: string[] }> {
  const { profile, scopeOverrides } = request;
  const scope = Scope.of(profile);
  const source = sourceOf(profile, builtins);
  const builtin = builtinOf(profile, builtins);
  const inScope = files.filter((path) => scope.allows(path));
  const { kit } = benchmarkReader(profile, builtins) ?? {};
  if (kit && inScope.length > 0 && !inScope.some(kit.covers)) {
    const message = `the project has no benchmark, and kaizen can have one written only for ${kit.languages}, which the scope does not hold`;
    throw new KaizenError(
      'usage',
      message,
      `Write a program that runs this code and checks its results; ${OWN_BENCHMARK}`,
    );
  }
  const isOwnScope = scopeOverrides.length === 0;
  // A lib/ that holds only data is as good as none.
  const lacksSource = isOwnScope && builtin?.findSource?.(inScope).length === 0;
  if (inScope.length > 0 && !lacksSource) return { profile, notes: [] };

  const found = isOwnScope ? (builtin?.findSource?.(files.filter((path) => !scope.isImmutable(path))) ?? []) : [];
  if (found.length > 0) {
    const note = `There is no source in ${profile.mutation_targets.defaults.join(', ')}, so the scope is ${found.join(', ')}. Choose another with --scope.`;
    return {
      profile: { ...profile, mutation_targets: { ...profile.mutation_targets, defaults: found } },
      notes: [note],
    };
  }
  // Such profiles are there to create the files that are missing.
  const mayCreate = profile.workspace.mode === 'in-place' && isOwnScope;
  if (inScope.length > 0 || mayCreate || builtin?.createsFiles || (source !== 'generate' && source.kind === 'reported'))
    return { profile, notes: [] };
  throw await emptyScope(request, files);
}

/** Says before any money is spent what would stop a measurer from being written, or from running. */
export async function checkMeasurable(
  { project, profile, agent }: RunRequest & { agent: AgentChoice },
  runs: string,
  builtins: readonly BuiltinMeasurer[],
): Promise<void> {
  if (sourceOf(profile, builtins) !== 'generate') return;
  const what = benchmarkReader(profile, builtins) ? 'benchmark' : 'measurer';
  if (!usesModel(agent) && !findReusable(runs, profile, project, 'run')) {
    const message = {
      benchmark: 'the project has no benchmark, and it takes a model to write one for this scope',
      measurer: `the profile ${profile.name} needs a model to write its measurer`,
    };
    throw new KaizenError('usage', message[what], writersOf(what));
  }
  if (what === 'benchmark' || profile.measurement.language !== 'python') return;
  const { exitCode } = await runCommand(['python3', '--version'], {
    cwd: project,
    env: projectEnvironment(),
    timeoutMs: 30_000,
  });
  if (exitCode === 0) return;
  const fix = 'Install Python 3, or set measurement.language: typescript in the profile.';
  throw new KaizenError('measurer', 'the measurer is to be in Python, but there is no python3 on the PATH', fix);
}

/** Git keeps branches as files, so `kaizen` and `kaizen/RUN` cannot both exist. */
export async function checkBranchName(project: string): Promise<void> {
  if (!(await branchTip(project, 'kaizen'))) return;
  const message = 'your branch "kaizen" is in the way: git allows no branch kaizen/RUN beside it';
  throw new KaizenError('git', message, 'Rename it: git branch -m kaizen try-kaizen');
}
