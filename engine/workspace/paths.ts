import { existsSync } from 'node:fs';
import { isAbsolute, join, posix, relative } from 'node:path';
import { entryAt, isInside, namesIn } from '../system/files.js';
import type { Veto } from './change.js';
import { isReserved } from './scope.js';

/** The one spelling of a path that an agent gave: relative to the project, with `/`. */
export function canonicalPath(root: string, path: string): string {
  const slashed = path.replaceAll('\\', '/');
  return posix.normalize(isAbsolute(slashed) && isInside(root, slashed) ? relative(root, slashed) : slashed);
}

const fold = (name: string): string => name.normalize('NFC').toLowerCase();

/** The names in each folder that was looked at, by their folded spelling. */
type Listings = Map<string, Map<string, string[]>>;

function spellings(folder: string, name: string, listings: Listings): string[] {
  const names = listings.get(folder) ?? new Map<string, string[]>();
  if (!listings.has(folder)) {
    for (const each of namesIn(folder)) names.set(fold(each), [...(names.get(fold(each)) ?? []), each]);
  }
  listings.set(folder, names);
  return names.get(fold(name)) ?? [];
}

/** Checks each part of a path for a symlink, a nested repository, or a name that differs only in letter case. */
function checkEachPart(root: string, path: string, listings: Listings): Veto | undefined {
  let walked = '';
  for (const name of path.split('/')) {
    const siblings = spellings(join(root, walked), name, listings);
    const twin = siblings.includes(name) ? undefined : siblings[0];
    if (twin) {
      const text = `${path} differs from ${posix.join(walked, twin)} only in letter case, and is the same on macOS`;
      return { code: 'case_collision', text };
    }
    walked = posix.join(walked, name);
    if (entryAt(join(root, walked))?.isSymbolicLink()) {
      return { code: 'symlink', text: `${path} goes through the symlink ${walked}` };
    }
    if (existsSync(join(root, walked, '.git'))) {
      return { code: 'out_of_scope', text: `${path} is in ${walked}, a submodule or another repository` };
    }
  }
  return undefined;
}

/** Why a canonical path may not even be read. Pass the same `listings` when checking many paths. */
export function unsafePath(root: string, path: string, listings: Listings = new Map()): Veto | undefined {
  if (isAbsolute(path) || /^(\.\.?(\/|$)|[a-z]:\/|~\/)/i.test(path)) {
    return { code: 'outside_project', text: `${path} is outside the project` };
  }
  if (/\p{Cc}|\/$/u.test(path) || path.split('/').some((name) => Buffer.byteLength(name) > 255)) {
    return { code: 'out_of_scope', text: `${JSON.stringify(path)} is not a usable file name` };
  }
  if (isReserved(path))
    return { code: 'reserved_path', text: `${path} is in .git or .kaizen, which no agent may change` };
  return checkEachPart(root, path, listings);
}
