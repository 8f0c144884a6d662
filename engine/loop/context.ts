import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomic } from '../system/files.js';
import { packageRoot } from '../system/package.js';
import type { Run } from './run.js';

/** What agents may read beside the workspace. Readers know it as `@run/`. It holds none of a proposer's reasoning. */
export const contextFolder = (run: Run): string => join(run.holder, 'context');

export function placeInContext(run: Run, name: string, content: string): string {
  writeAtomic(join(contextFolder(run), name), content);
  return `@run/${name}`;
}

/** Copies the profile's references, if it has any: the profile itself may hold a holdout, and stays out of sight. */
export function placeReferences(run: Run): boolean {
  const { profile_file, profile } = run.state.settings;
  const target = join(contextFolder(run), 'references');
  if (!profile_file || existsSync(target)) return existsSync(target);
  const folder =
    profile_file.origin === 'bundled' ? join(packageRoot, 'profiles', profile.name) : dirname(profile_file.file);
  if (existsSync(join(folder, 'references'))) cpSync(join(folder, 'references'), target, { recursive: true });
  return existsSync(target);
}
