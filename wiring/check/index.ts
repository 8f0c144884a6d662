// `kaizen check`: HEAD against its merge base, by the base's profile. Nothing in the checkout changes.
import { existsSync, mkdirSync, mkdtempSync, symlinkSync } from 'node:fs';
import { basename, isAbsolute, join, relative } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { sourceOf } from '../../engine/measure/builtin.js';
import { git } from '../../engine/process/git.js';
import { automatedKpis, type Guard, type Profile, type ProfilePlaces } from '../../engine/profile/index.js';
import { type Compared, compareWithBase } from '../../engine/run/check/index.js';
import { withScopeFound } from '../../engine/run/preflight.js';
import { Run } from '../../engine/run/run.js';
import { isInside, namesIn } from '../../engine/system/files.js';
import { profileReference } from '../../engine/trail/places.js';
import { removeWorktree } from '../../engine/workspace/git-worktrees.js';
import { findGuards } from '../../engine/workspace/guards.js';
import { copiesFolder } from '../../engine/workspace/place.js';
import {
  committedFiles,
  DEPENDENCY_FOLDER,
  gitRootOf,
  originOf,
  uncommittedFiles,
} from '../../engine/workspace/project.js';
import { checkSandbox } from '../../engine/workspace/sandbox.js';
import type { ShownKpi } from '../delta-table.js';
import type { RunOptions } from '../options.js';
import { type Resolved, resolveProfile } from '../resolve-profile.js';
import { measurers, placesFor } from '../toolkit.js';
import { findBase } from './base.js';

export interface Checked extends Compared {
  profile: string;
  kpis: ShownKpi[];
  base: string;
  base_commit: string;
  head_commit: string;
  warnings: string[];
}

/** Lets a front end follow the run that does the measuring. */
type Watch = (run: Run, work: () => Promise<Compared>) => Promise<Compared>;

const IS_BUILD = /\b(build\w*|compile|bundle|make)\b/;

/** The base's files, for its profile. Scripts beside that may import the project's dependencies. */
async function checkOut(repository: string, commit: string, top: string, prefix: string): Promise<void> {
  await git(repository, ['worktree', 'add', '--detach', '--', top, commit]);
  mkdirSync(join(top, prefix), { recursive: true });
  for (const folder of ['', prefix]) {
    const names = namesIn(join(repository, folder)).filter((name) => DEPENDENCY_FOLDER.test(name));
    for (const path of names.map((name) => join(folder, name)))
      if (!existsSync(join(top, path))) symlinkSync(join(repository, path), join(top, path));
  }
}

/** A profile that the base lacks is new, so there is no check yet that it could loosen. */
function profileAt(top: string, repository: string, places: ProfilePlaces, options: RunOptions): Resolved {
  const moved = (path: string) =>
    isAbsolute(path) && isInside(repository, path) ? join(top, relative(repository, path)) : path;
  try {
    return resolveProfile(
      { ...options, profile: options.profile && moved(options.profile), scope: options.scope?.map(moved) },
      { ...places, project: moved(places.project), cwd: moved(places.cwd) },
    );
  } catch (error) {
    if (!(error instanceof KaizenError && error.message.startsWith('there is no profile'))) throw error;
    const own = resolveProfile(options, places);
    return { ...own, warnings: [...own.warnings, `The base has no profile ${options.profile}, so your own is used.`] };
  }
}

function onlyMeasuring(profile: Profile): Profile {
  const source = sourceOf(profile, measurers);
  if (source === 'generate' || source.kind === 'reported')
    throw new KaizenError(
      'usage',
      `the profile ${profile.name} has no measurer that the repository holds`,
      'Commit a script that prints the KPIs, and name it in measurement.command or with --measure.',
    );
  return {
    ...profile,
    kpis: automatedKpis(profile),
    holdout: undefined,
    limits: {},
    initial_state: { ...profile.initial_state, sources: [] },
    workspace: { ...profile.workspace, mode: 'worktree' },
  };
}

/** CI runs the tests anyway, so guards run only to build: those that are called builds, or else all of them. */
async function withBuilds(guards: Guard[], attempt: (guards: Guard[]) => Promise<Compared>): Promise<Compared> {
  const builds = guards.filter(({ name, command }) => IS_BUILD.test(`${name} ${command}`));
  try {
    return await attempt(builds);
  } catch (error) {
    if (builds.length === guards.length || !(error instanceof KaizenError && error.code === 'measurer')) throw error;
    return attempt(guards);
  }
}

export async function checkProject(
  cwd: string,
  options: RunOptions & { base?: string },
  watch: Watch,
): Promise<Checked> {
  const places = placesFor(cwd);
  const { project } = places;
  const head = await originOf(project);
  const repository = gitRootOf(project) ?? project;
  const base = await findBase(repository, options.base);
  const folder = mkdtempSync(join(copiesFolder(project), 'copy-'));
  try {
    const top = join(folder, basename(repository));
    await checkOut(repository, base.commit, top, head.prefix);
    // Nothing is changed here, so a command needs no scope.
    const scope = options.profile || options.scope?.length ? options.scope : [project];
    const { loaded, ...resolved } = profileAt(top, repository, places, { ...options, scope });
    const files = await committedFiles(project, base.commit);
    const found = await withScopeFound({ ...resolved, project }, files, measurers);
    const profile = onlyMeasuring(found.profile);
    await checkSandbox(profile.sandbox, project);

    const attempt = (guards: Guard[]) => {
      const trail = mkdtempSync(join(folder, 'check-'));
      const run = new Run(trail, measurers, {
        run_id: basename(trail),
        user: true,
        project,
        profile: { ...profile, guards },
        profile_file: loaded && profileReference(loaded, project),
        pins: {},
        scope_overrides: resolved.scopeOverrides,
        agent: { name: 'builtin' },
        candidates: 1,
        origin: { ...head, commit: base.commit },
        warnings: [],
      });
      return watch(run, () => compareWithBase(run, head.commit));
    };
    const isSame = base.commit === head.commit;
    const compared = isSame
      ? { holds: true, kpi_deltas: {}, regressed: [], hot_spots: [], changed: [], from_base: [] }
      : await withBuilds(profile.guards === 'auto' ? findGuards(join(top, head.prefix), top) : profile.guards, attempt);
    const isDirty = (await uncommittedFiles(project, head.prefix)).some((path) => files.includes(path));
    const notes = [
      isSame &&
        `HEAD has no commit that ${base.name} lacks, so nothing was compared. For its last commit: --base HEAD^`,
      isDirty && 'Your uncommitted work is left out: HEAD is what is checked.',
      compared.from_base.length > 0 &&
        `Both sides were measured with the base's ${compared.from_base.slice(0, 10).join(', ')}. If that is the code under test, give its exact path to --scope.`,
    ];
    return {
      ...compared,
      profile: profile.name,
      kpis: profile.kpis.map(({ name, direction, unit, observational }) => ({ name, direction, unit, observational })),
      base: base.name,
      base_commit: base.commit,
      head_commit: head.commit,
      warnings: [...resolved.warnings, ...found.notes, ...notes.filter((note) => note !== false)],
    };
  } finally {
    await removeWorktree(repository, folder);
  }
}
