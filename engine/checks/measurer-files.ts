import { posix } from 'node:path';
import { onlySetsKnobs } from '../knobs/setting.js';
import type { FileChange } from '../workspace/change.js';
import { scriptsOf } from '../workspace/guards.js';
import type { Scope } from '../workspace/scope.js';
import type { Check, ProtectedFiles } from './check.js';
import { changesSettings, manifestOf } from './protected/settings.js';

/** Python loads these by itself, before any script. */
const START_UP = ['sitecustomize', 'usercustomize'];

function shadowed({ modules = [], importRoots = [] }: ProtectedFiles, path: string): string | undefined {
  if (modules.length === 0) return undefined;
  const names = [...modules.map((name) => name.split('.')[0] ?? ''), ...START_UP];
  const isAt = (file: string) => importRoots.some((folder) => posix.join(folder, file) === path);
  return names.find((name) => [`${name}.py`, `${name}.pyc`, `${name}/__init__.py`].some(isAt));
}

function changedEntry({ entries }: ProtectedFiles, { path, before, after }: FileChange): string | undefined {
  const names = Object.hasOwn(entries, path) ? entries[path] : undefined;
  return names?.find((name) => scriptsOf(manifestOf(before))[name] !== scriptsOf(manifestOf(after))[name]);
}

export function partIn(files: ProtectedFiles, change: FileChange, scope: Scope): string | undefined {
  const { path } = change;
  const fixed = 'is part of the measurer or a guard, and may not change';
  if (files.scripts.some((script) => script.toLowerCase() === path.toLowerCase())) return `${path} ${fixed}`;
  const entry = changedEntry(files, change);
  if (entry) return `the script "${entry}" in ${path} ${fixed}`;
  if (scope.namesExactly(path)) return undefined;
  const tool = files.tools?.find((name) => changesSettings(name, change));
  if (tool) return `${path} holds settings of ${tool}, which measures or guards, and those may not change`;
  const module = shadowed(files, path) ?? /(?:^|\/)node_modules\/([^/]+)/.exec(path)?.[1];
  return module && !change.before
    ? `${path} would take the place of the module ${module} for the measurer and the guards`
    : undefined;
}

/** What does the measuring or the guarding may not change. */
export const measurerFiles: Check = {
  name: 'measurer_files',
  stage: 'proposed',
  run({ changes, bounds }) {
    const text = changes
      .filter((change) => !onlySetsKnobs(bounds.knobs ?? [], change))
      .map((change) => partIn(bounds.protectedFiles, change, bounds.scope))
      .find(Boolean);
    return text ? { code: 'measurer_edited', text } : undefined;
  },
};
