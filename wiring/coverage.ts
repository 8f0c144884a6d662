// Which projects a history covers, and what it calls them.
import { join, relative } from 'node:path';
import { splitNul, tryGit } from '../engine/process/git.js';
import { isInside, namesIn } from '../engine/system/files.js';
import { type Coverage, isHome } from '../engine/trail/history/read.js';
import { ownerOf } from '../engine/trail/owner.js';
import { runsFolder } from '../engine/trail/runs.js';
import { NOT_SILENT } from '../engine/workspace/git-worktrees.js';
import { gitRootOf, MANIFESTS } from '../engine/workspace/project.js';
import { notedProjects, noteProject } from './projects.js';

const hasRuns = (project: string): boolean =>
  !isHome(project) && namesIn(runsFolder(project, false)).some((name) => name[0] !== '.');

/** Runs are ignored by git, but what makes a folder a project is not. */
async function packagesIn(project: string): Promise<string[]> {
  const marks = [...MANIFESTS, '.kaizen/**'].map((name) => `:(glob)*/**/${name}`);
  const { stdout } = await tryGit(project, ['ls-files', '-z', '--', ...marks], { env: NOT_SILENT });
  return splitNul(stdout).map((file) => join(project, file.replace(/\/(\.kaizen\/.*|[^/]*)$/s, '')));
}

/** A project and the packages in it. Those with runs are noted, since they may have run before kaizen noted any. */
export async function coverageOf(project: string): Promise<Coverage> {
  const root = gitRootOf(project);
  const noted = notedProjects().filter((other) => root && isInside(project, other) && gitRootOf(other) === root);
  const folders = new Set([project, ...noted, ...(root ? (await packagesIn(project)).filter(hasRuns) : [])]);
  for (const folder of folders) if (hasRuns(folder)) noteProject(folder);
  return { project, all: false, places: new Map([...folders].map((folder) => [folder, relative(project, folder)])) };
}

/** The shortest end of a path that no other of the paths has. */
function shortName(path: string, all: string[]): string {
  const parts = path.split('/');
  const ends = parts.map((_, index) => parts.slice(-1 - index).join('/'));
  return ends.find((end) => end && !all.some((other) => other !== path && other.endsWith(`/${end}`))) ?? path;
}

/** Every project that the user has run or scheduled. */
export async function coverageOfAll(project: string): Promise<Coverage> {
  const { places: near } = await coverageOf(project);
  const { schedules } = (await import('./schedules/store.js')).readSchedules();
  const userRuns = runsFolder(project, true);
  const others = [
    ...schedules.map((each) => each.project),
    ...namesIn(userRuns).flatMap((id) => ownerOf(`${userRuns}/${id}`) ?? []),
  ];
  const folders = [...new Set([...[...near.keys()].filter(hasRuns), ...notedProjects(), ...others])];
  return { project, all: true, places: new Map(folders.map((folder) => [folder, shortName(folder, folders)])) };
}
