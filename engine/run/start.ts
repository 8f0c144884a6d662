import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { AgentChoice, Settings } from '../loop/settings.js';
import type { BuiltinMeasurer } from '../measure/builtin.js';
import { git } from '../process/git.js';
import type { LoadedProfile, Profile } from '../profile/index.js';
import { formatDiagnostic } from '../profile/index.js';
import { redact } from '../system/environment.js';
import { isInside, namesIn, readJson } from '../system/files.js';
import { clip, plural } from '../system/text.js';
import { lessonsFile, readLessons } from '../trail/lessons.js';
import { pinsFor } from '../trail/pins.js';
import { profileReference } from '../trail/places.js';
import { claimRunFolder, readSummary, runsFolder, runsOf } from '../trail/runs.js';
import { instructionsOf } from '../workspace/instructions.js';
import type { Origin } from '../workspace/project.js';
import { committedFiles, liveFiles, originOf, uncommittedFiles } from '../workspace/project.js';
import { checkSandbox } from '../workspace/sandbox.js';
import { Scope } from '../workspace/scope.js';
import { type KnobPlan, withKnobsFound, withKnobsInScope } from './knobs.js';
import type { RunRequest } from './preflight.js';
import { checkBranchName, checkMeasurable, withScopeFound } from './preflight.js';
import { Run } from './run.js';

export interface Plan
  extends RunRequest,
    Pick<KnobPlan, 'hasPatienceFlag'>,
    Pick<Settings, 'goal' | 'keep_going' | 'until' | 'pr' | 'dead_ends'> {
  loaded?: LoadedProfile;
  agent: AgentChoice;
  candidates: number;
  user: boolean;
  /** Start from this commit, which holds the unmerged changes of an earlier run, and not from HEAD. */
  base?: { commit: string; run_id?: string };
  schedule?: string;
  /** An id that was taken elsewhere, as for a job of the fleet. Its folder may be there already. */
  id?: string;
  warnings: string[];
}

const MAX_LESSON_CHARS = 20_000;

async function leftOut(project: string, origin: Origin, profile: Profile): Promise<string[]> {
  const scope = Scope.of(profile);
  const paths = (await uncommittedFiles(project, origin.prefix)).filter((path) => scope.allows(path));
  if (paths.length === 0) return [];
  const names = paths.slice(0, 3).join(', ') + (paths.length > 3 ? ', …' : '');
  return [
    `Your uncommitted work in ${plural(paths.length, 'file')} in scope (${names}) is left out: the run starts from the last commit.`,
  ];
}

/** Also reads the summaries of the prompt-only plugin that came before this engine, which have fewer fields. */
function previousRun(runs: string, { profile, project }: Plan): Settings['previous'] {
  for (const folder of runsOf(runs, profile.name)) {
    const summary = readJson(join(folder, 'summary.json')) as Record<string, unknown> | undefined;
    const values = Object.entries(summary?.current ?? {}).filter(
      (entry): entry is [string, number] => typeof entry[1] === 'number',
    );
    const isElsewhere = !isInside(project, folder) && summary?.project !== undefined && summary.project !== project;
    if (values.length === 0 || isElsewhere) continue;
    const hash = typeof summary?.measurer_hash === 'string' ? summary.measurer_hash : null;
    return { run_id: basename(folder), current: Object.fromEntries(values), measurer_hash: hash };
  }
  return undefined;
}

/** Two runs that change the same files in place would measure each other's changes. */
function checkAlone(project: string): void {
  for (const runs of [runsFolder(project, false), runsFolder(project, true)]) {
    for (const summary of namesIn(runs).map((id) => readSummary(join(runs, id)))) {
      if (summary?.project !== project || summary.base_commit || !/^(running|paused)$/.test(summary.status)) continue;
      const fix = `Continue it with \`kaizen resume ${summary.run_id}\`, or end it with \`kaizen stop ${summary.run_id}\`.`;
      throw new KaizenError('busy', `the run ${summary.run_id} is still working in place in this project`, fix);
    }
  }
}

/** Checks all that can be checked at no cost, and changes nothing. */
export async function checkPlan(plan: Plan, builtins: readonly BuiltinMeasurer[]) {
  const { project, loaded } = plan;
  await checkSandbox(plan.profile.sandbox, project);
  const head = plan.profile.workspace.mode === 'worktree' ? await originOf(project) : undefined;
  if (head) await checkBranchName(project);
  else if (plan.profile.convergence.lookahead) {
    const fix = 'Run it in a git worktree, or with --lookahead 0.';
    throw new KaizenError('usage', 'lookahead would leave unproven changes in your own files', fix);
  }
  const origin = head && { ...head, commit: plan.base?.commit ?? head.commit };
  const files = origin
    ? await committedFiles(project, origin.commit)
    : await liveFiles(project, Scope.of(withKnobsInScope(plan.profile)));
  const tuned = withKnobsInScope(await withKnobsFound(plan, files, origin?.commit));
  const { profile: scoped, notes } = await withScopeFound({ ...plan, profile: tuned }, files, builtins);
  // A scope that was found replaces the profile's.
  const profile = withKnobsInScope(scoped);
  const runs = runsFolder(project, plan.user);
  await checkMeasurable({ ...plan, profile }, runs, builtins);

  const warnings = [
    ...(loaded?.warnings.map(formatDiagnostic) ?? []),
    ...plan.warnings,
    ...notes,
    ...(origin ? await leftOut(project, origin, profile) : []),
  ];
  return { origin, files, profile, runs, warnings };
}

/** Takes the run id. The run has done no work yet. */
export async function createRun(plan: Plan, builtins: readonly BuiltinMeasurer[]): Promise<Run> {
  const { project, loaded } = plan;
  const { origin, profile, runs, warnings } = await checkPlan(plan, builtins);
  const lessons = readLessons(lessonsFile(project, profile.name, plan.user));
  const branches = origin
    ? await git(project, ['for-each-ref', '--format=%(refname:lstrip=3)', 'refs/heads/kaizen/', 'refs/remotes/'])
    : '';
  const taken = branches.split('\n').map((name) => name.replace(/^kaizen\//, ''));
  const previous = previousRun(runs, plan);
  return claimRunFolder(runs, profile.name, taken, async (next) => {
    const id = plan.id ?? next;
    if (!origin) checkAlone(project);
    mkdirSync(join(runs, id), { recursive: true });
    const settings: Settings = {
      run_id: id,
      project: plan.user ? project : undefined,
      user: plan.user,
      profile,
      profile_file: loaded && profileReference(loaded, project),
      pins: loaded ? pinsFor(loaded) : {},
      scope_overrides: plan.scopeOverrides,
      agent: plan.agent,
      candidates: plan.candidates,
      goal: plan.goal,
      keep_going: plan.keep_going,
      until: plan.until,
      pr: plan.pr,
      dead_ends: plan.dead_ends,
      instructions: instructionsOf(project, Scope.of(profile)),
      lessons: lessons && clip(redact(lessons), MAX_LESSON_CHARS),
      origin,
      previous,
      builds_on: plan.base?.run_id,
      schedule: plan.schedule,
      warnings,
    };
    return new Run(join(runs, id), builtins, settings);
  });
}
