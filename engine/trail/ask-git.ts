// Synchronous, like the look-up of a run. Git is asked only when a trail or a project is missing.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { projectEnvironment } from '../system/environment.js';

function linesOf(cwd: string, args: string[], input?: string): string[] | undefined {
  const { status, stdout } = spawnSync('git', args, { cwd, input, env: projectEnvironment(), encoding: 'utf8' });
  return status === 0 ? stdout.split('\n').filter(Boolean) : undefined;
}

/**
 * The ids of the runs that have a branch, the newest first; with `commit`, of those whose branch holds it. Undefined
 * where git cannot tell.
 */
export function runsWithBranch(project: string, commit?: string): string[] | undefined {
  const holding = commit ? [`--contains=${commit}`] : [];
  const list = ['for-each-ref', '--format=%(refname:lstrip=3)', '--sort=-committerdate'];
  return linesOf(project, [...list, ...holding, 'refs/heads/kaizen/']);
}

/** Those of these untracked files, named from `folder`, that a stash holds. */
export function inStash(folder: string, paths: readonly string[]): string[] {
  const stashes = paths.length > 0 ? linesOf(folder, ['rev-list', '--walk-reflogs', 'refs/stash', '--']) : [];
  if (!stashes?.length) return [];
  const input = stashes.flatMap((stash) => paths.map((path) => `${stash}^3:./${path}\n`)).join('');
  const types = linesOf(folder, ['cat-file', '--batch-check=%(objecttype)'], input) ?? [];
  return paths.filter((_, index) => types.some((type, at) => type === 'blob' && at % paths.length === index));
}

/** The repository's own list of what to ignore. */
export function excludeFile(folder: string): string | undefined {
  const [path] = linesOf(folder, ['rev-parse', '--git-path', 'info/exclude']) ?? [];
  return path && resolve(folder, path);
}
