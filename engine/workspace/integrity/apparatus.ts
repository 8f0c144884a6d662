import { posix } from 'node:path';
import type { FileChange, Objection } from '../change.js';
import { scriptsOf } from '../guards.js';
import type { Scope } from '../scope.js';
import type { Named } from './named-files.js';
import { changesSettings, manifestOf } from './settings.js';

/** What does the measuring, and so must not change. */
export interface Apparatus extends Pick<Named, 'scripts' | 'entries'>, Partial<Pick<Named, 'tools' | 'modules'>> {
  /** The folders in which Python looks for a module before it looks in its own library. */
  importRoots?: string[];
  /** The files in scope that the measure command names as its input. */
  inputs?: string[];
  /** Scripts that report their own number, and may change since the scope names them. */
  selfReporting?: string[];
}

/** Python loads these by itself, before any script. */
const START_UP = ['sitecustomize', 'usercustomize'];

function shadowed({ modules = [], importRoots = [] }: Apparatus, path: string): string | undefined {
  if (modules.length === 0) return undefined;
  const names = [...modules.map((name) => name.split('.')[0] ?? ''), ...START_UP];
  const isAt = (file: string) => importRoots.some((folder) => posix.join(folder, file) === path);
  return names.find((name) => [`${name}.py`, `${name}.pyc`, `${name}/__init__.py`].some(isAt));
}

function changedEntry({ entries }: Apparatus, { path, before, after }: FileChange): string | undefined {
  const names = Object.hasOwn(entries, path) ? entries[path] : undefined;
  return names?.find((name) => scriptsOf(manifestOf(before))[name] !== scriptsOf(manifestOf(after))[name]);
}

function partIn(apparatus: Apparatus, change: FileChange, scope: Scope): string | undefined {
  const { path } = change;
  const fixed = 'is part of the measurer or a guard, and may not change';
  if (apparatus.scripts.some((script) => script.toLowerCase() === path.toLowerCase())) return `${path} ${fixed}`;
  const entry = changedEntry(apparatus, change);
  if (entry) return `the script "${entry}" in ${path} ${fixed}`;
  if (scope.namesExactly(path)) return undefined;
  const tool = apparatus.tools?.find((name) => changesSettings(name, change));
  if (tool) return `${path} holds settings of ${tool}, which measures or guards, and those may not change`;
  const module = shadowed(apparatus, path) ?? /(?:^|\/)node_modules\/([^/]+)/.exec(path)?.[1];
  return module && !change.before
    ? `${path} would take the place of the module ${module} for the measurer and the guards`
    : undefined;
}

export function touchesApparatus(apparatus: Apparatus, change: FileChange, scope: Scope): Objection | undefined {
  const text = partIn(apparatus, change, scope);
  return text ? { code: 'measurer_edited', text } : undefined;
}
