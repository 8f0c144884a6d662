// The packages of a monorepo in which a command runs its script.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { readJson } from '../../system/files.js';
import { packageFolders } from '../../workspace/guards.js';

/** Programs that run a script in many packages. */
export const TASK_RUNNER = /^(turbo|lerna|nx)$/;
const ALL = /^(-r|--recursive|-ws|--workspaces|workspaces)$/;
const SELECTOR = /^(-w|--workspace|workspace|-F|--filter)$/;

export interface Members {
  /** Relative to the project. */
  folders: string[];
  /** The arguments, without those that choose packages by name or folder. */
  args: string[];
}

function folderOf(root: string, from: string, folders: string[], wanted: string): string | undefined {
  const nameOf = (folder: string) => (readJson(join(root, folder, 'package.json')) as { name?: unknown } | null)?.name;
  const path = posix.join(from, wanted, '.');
  const named = folders.find((folder) => nameOf(folder) === wanted);
  return named ?? (existsSync(join(root, path, 'package.json')) ? path : undefined);
}

/** A choice that is not a plain name or folder, such as a pattern, counts as all packages. */
export function membersOf(root: string, from: string, program: string, words: readonly string[]): Members {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const own = words.slice(0, end).flatMap((word) => /^(--workspace|--filter)=(.*)$/s.exec(word)?.slice(1) ?? word);
  const isChoice = (index: number) => SELECTOR.test(own[index - 1] ?? '');
  const chosen = own.filter((_, index) => isChoice(index));
  if (chosen.length === 0 && !TASK_RUNNER.test(program) && !own.some((word) => ALL.test(word))) {
    return { folders: [from], args: [...words] };
  }
  const all = packageFolders(root);
  const found = chosen.flatMap((wanted) => folderOf(root, from, all, wanted) ?? []);
  if (found.length === 0 || found.length < chosen.length) return { folders: [from, ...all], args: [...words] };
  const rest = own.filter((word, index) => !SELECTOR.test(word) && !isChoice(index));
  return { folders: found, args: [...rest, ...words.slice(end)] };
}
