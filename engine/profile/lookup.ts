import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { KaizenError, messageOf } from '../errors.js';
import { decodeText, nearest } from '../system/text.js';
import { type Diagnostic, formatDiagnostic, isError, quoted } from './diagnostics.js';
import { MOST_BYTES, parseProfile, type Written } from './parse.js';
import type { Profile } from './profile.js';

const FILE_NAME = 'PROFILE.md';

export interface ProfilePlaces {
  project: string;
  /** The user's kaizen home, which holds `profiles/`. */
  home: string;
  /** The folder that holds `<name>/PROFILE.md`. */
  bundled: string;
  /** What a path is relative to. */
  cwd: string;
}

export interface LoadedProfile {
  profile: Profile;
  /** Absolute. */
  file: string;
  origin: 'project' | 'user' | 'bundled' | 'path';
  /** SHA-256 of the file's bytes, in hex. */
  hash: string;
  warnings: Diagnostic[];
  written?: Written;
}

type Location = Pick<LoadedProfile, 'file' | 'origin'>;

export interface ListedProfile extends Location {
  /** The name that finds it: its folder's. */
  name: string;
  description: string;
  version: string;
  valid: boolean;
  /** One of the same name comes earlier in the look-up. */
  shadowed: boolean;
}

/** For look-ups in which absent, unreadable and not a folder all mean the same. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const isFile = (path: string): boolean => attempt(() => statSync(path).isFile()) ?? false;

/** Every profile that has a name, in the order of look-up. */
function installed({ project, home, bundled }: ProfilePlaces): (Location & { name: string })[] {
  const folders = [
    { origin: 'project', folder: resolve(project, '.kaizen', 'profiles') },
    { origin: 'user', folder: resolve(home, 'profiles') },
    { origin: 'bundled', folder: resolve(bundled) },
  ] as const;
  return (
    folders
      // Run from the home folder, the project's folder of profiles is the user's.
      .filter(({ folder }, index) => folders.findLastIndex((each) => each.folder === folder) === index)
      .flatMap(({ origin, folder }) =>
        (attempt(() => readdirSync(folder)) ?? [])
          .sort()
          .map((name) => ({ name, origin, file: join(folder, name, FILE_NAME) })),
      )
      .filter(({ file }) => isFile(file))
  );
}

export function locateProfile(nameOrPath: string, places: ProfilePlaces): Location {
  const known = installed(places);
  const named = known.find(({ name }) => name === nameOrPath);
  if (named) return { file: named.file, origin: named.origin };

  const path = resolve(
    places.cwd,
    nameOrPath.replace(/^~(?=\/)/, () => homedir()),
  );
  const file = nameOrPath ? [path, join(path, FILE_NAME)].find(isFile) : undefined;
  if (file) return { file, origin: 'path' };
  if (/[\\/]|\.md$|^\.+$/i.test(nameOrPath)) {
    throw new KaizenError(
      'profile',
      `there is no profile at ${path}`,
      `Give a ${FILE_NAME}, or the folder that holds one.`,
    );
  }
  const names = [...new Set(known.map(({ name }) => name))].sort();
  const meant = nearest(nameOrPath, names);
  const choices = names.length > 0 ? `the known ones are ${names.join(', ')}` : 'none is installed';
  throw new KaizenError(
    'profile',
    `there is no profile named ${quoted(nameOrPath)}; ${choices}`,
    meant ? `Did you mean "${meant}"?` : `Name one of them, or write your own as .kaizen/profiles/NAME/${FILE_NAME}.`,
  );
}

/** A file over the limit is not read: the parser refuses it by its size alone. */
function readBytes(file: string): Buffer {
  try {
    return statSync(file).size > MOST_BYTES ? Buffer.alloc(MOST_BYTES + 1) : readFileSync(file);
  } catch (cause) {
    throw new KaizenError('profile', `cannot read ${file} (${messageOf(cause)})`, 'Give your user access to it.', {
      cause,
    });
  }
}

export function loadProfile(nameOrPath: string, places: ProfilePlaces): LoadedProfile {
  const { file, origin } = locateProfile(nameOrPath, places);
  const bytes = readBytes(file);
  const nearby = relative(places.cwd, file);
  const shown = nearby.startsWith('..') || isAbsolute(nearby) ? file : nearby;
  const { profile, written, diagnostics } = parseProfile(bytes, shown);
  if (profile) {
    const warnings = [...diagnostics, ...placeWarnings(profile.name, { file, shown, origin }, bytes)];
    return { profile, file, origin, hash: createHash('sha256').update(bytes).digest('hex'), warnings, written };
  }
  // A misspelt key is often why a required one is missing.
  const warnings = diagnostics.filter((each) => !isError(each)).map(formatDiagnostic);
  const fix = warnings.length > 0 ? `See also these warnings:\n${warnings.join('\n')}` : undefined;
  throw new KaizenError('profile', diagnostics.filter(isError).map(formatDiagnostic).join('\n'), fix);
}

export function listProfiles(places: ProfilePlaces): ListedProfile[] {
  return installed(places).map((entry, index, all) => {
    const profile = attempt(() => loadProfile(entry.file, places).profile);
    return {
      ...entry,
      description: profile?.description ?? '',
      version: profile?.version ?? '',
      valid: profile !== undefined,
      shadowed: all.findIndex(({ name }) => name === entry.name) < index,
    };
  });
}

interface Place {
  file: string;
  /** The file, as messages name it. */
  shown: string;
  /** Unless that is `path`, it is found by its folder's name. */
  origin: string;
}

export const REFERENCE = /(?<![\w/])references\/[\w/.-]+\.md/g;

/** Where a valid profile does not fit the folder that it is in, as after copying one. */
export function placeWarnings(name: string, { file, shown, origin }: Place, bytes: Buffer): Diagnostic[] {
  const folder = dirname(file);
  const warnings: Diagnostic[] = [];
  const seen = new Set<string>();
  for (const [index, text] of decodeText(bytes)
    .split(/\r{0,2}\n|\r/)
    .entries()) {
    const warn = (about: string, column: number, message: string) => {
      if (!seen.has(about)) warnings.push({ severity: 'warning', file: shown, line: index + 1, column, message });
      seen.add(about);
    };
    if (origin !== 'path' && name !== basename(folder) && /^name\s*:/.test(text))
      warn(
        'name',
        1,
        `its runs are filed under "${name}", but its folder is "${basename(folder)}"; make them the same`,
      );
    for (const { 0: path, index: at } of text.matchAll(REFERENCE))
      if (!existsSync(join(folder, path)))
        warn(path, at + 1, `${path} is not beside the profile; add it, or drop the mention`);
  }
  return warnings.slice(0, 20);
}
