// Gives a new worktree what a commit lacks: submodules, dependencies, ignored files, and what the set-up makes.

import { basename, join, resolve } from 'node:path';
import { z } from 'zod';
import { entryAt, readJson, toJson, writeAtomic } from '../system/files.js';
import { walkEntries } from './copy-folder.js';
import { copyDependencies, dependencyFolders, isDependencyFolder, isEnvironment } from './dependencies.js';
import { statusOf } from './git-worktrees.js';
import { copyIncluded, includedFiles } from './included.js';
import { fillSubmodules, importPaths, linkInto } from './links.js';
import { DEPENDENCY_FOLDER } from './project.js';
import type { CommandFolder } from './workspace.js';
import { installPlugNPlay, plugNPlayFolder } from './yarn.js';

export interface CheckoutPlan {
  repository: string;
  prefix: string;
  /** The run's folder, in which a slow install is noted and logged. */
  logs: string;
  /** The profile's `workspace.link` and `workspace.copy`. */
  link?: readonly string[];
  copy?: readonly string[];
  note?(text: string): void;
  setup?: { command: string; run(folder: CommandFolder): Promise<void> };
}

/** A set-up like this makes its own dependency folders, so copying the user's first would be wasted. */
const INSTALLS =
  /\b(npm|pnpm|yarn|bun|pip3?|uv|poetry|composer|bundle)\b.*\b(ci|i|install|sync|add)\b|\b(venv|virtualenv)\s|^yarn$/;
const MAKES_ENVIRONMENT = /\b(venv|virtualenv)\s/;

const paths = z.array(z.string());
/** Paths are relative to the worktree's top. */
const additionsSchema = z.object({
  /** All that is untracked in a new worktree: never removed. */
  untracked: paths,
  /** Those that the set-up made. */
  made: paths,
  /** The user's ignored files among them, which no model may see and no commit may hold. */
  withheld: paths,
  /** How many files came from the user's folder. */
  count: z.number(),
});
export type Additions = z.infer<typeof additionsSchema>;

const recordOf = (top: string): string => join(top, '../ready.json');

function countFiles(top: string, { untracked, made }: Pick<Additions, 'untracked' | 'made'>): number {
  const brought = untracked.filter((path) => !made.includes(path) || DEPENDENCY_FOLDER.test(basename(path)));
  let count = 0;
  for (const path of brought) {
    const entry = entryAt(join(top, path));
    if (entry) count++;
    if (entry?.isDirectory()) walkEntries(join(top, path), () => count++);
  }
  return count;
}

/** Marks the worktree as ready, with the added files that it has now. */
export function recordAdditions(top: string, found: Omit<Additions, 'count'>): Additions {
  const additions = { ...found, count: countFiles(top, found) };
  writeAtomic(recordOf(top), toJson(additions));
  return additions;
}

/** Undefined for a worktree that is half made. */
export const additionsOf = (top: string): Additions | undefined =>
  additionsSchema.safeParse(readJson(recordOf(top))).data;

/** Whether no added file is missing. Programs that clean temporary folders delete old files and leave the rest. */
export const isWhole = (top: string, additions: Additions): boolean => countFiles(top, additions) >= additions.count;

export async function addUntracked(top: string, plan: CheckoutPlan): Promise<Additions> {
  const { repository, prefix, setup, link = [], copy = [] } = plan;
  await fillSubmodules(top, repository);
  const inProject = (path: string) => join(prefix, path).replace(/\/$/, '');
  const isDependency = (path: string) =>
    isDependencyFolder(join(repository, path)) || path.split('/').some((name) => DEPENDENCY_FOLDER.test(name));
  const links = link.map(inProject).filter((path) => !isDependency(path));
  const dependencies = [
    ...new Set([...(await dependencyFolders(repository)), ...link.map(inProject).filter(isDependency)]),
  ];
  const included = await includedFiles(repository, prefix, copy, [...dependencies, ...links]);
  linkInto(top, repository, links);
  const withheld = copyIncluded(repository, top, included, prefix);

  const installs = setup && INSTALLS.test(setup.command);
  const yarn = plugNPlayFolder(repository, prefix);
  // `pip install` needs an environment to install into, and with none here would find the user's own on PATH.
  const isNeeded = (path: string) =>
    !installs || (isEnvironment(join(repository, path)) && !MAKES_ENVIRONMENT.test(setup.command));
  const needed = dependencies.filter(isNeeded);
  if (needed.length > 0) plan.note?.(`copying ${needed[0]}${needed.length > 1 ? ' and other dependency folders' : ''}`);
  await copyDependencies(repository, top, needed);
  // A project may have committed its map, and needs no install then.
  if (!installs && yarn !== undefined && plugNPlayFolder(top, prefix) !== yarn)
    await installPlugNPlay(join(top, yarn), plan.logs);
  const brought = (await statusOf(top)).others;
  let made: string[] = [];
  if (setup) {
    await setup.run({ root: resolve(top, prefix), env: importPaths(top, repository, prefix) });
    const isBrought = (path: string) => brought.includes(path) || dependencies.includes(path);
    made = (await statusOf(top)).others.filter((path) => !isBrought(path));
    await copyDependencies(repository, top, dependencies);
  }
  return recordAdditions(top, { untracked: setup ? (await statusOf(top)).others : brought, made, withheld });
}
