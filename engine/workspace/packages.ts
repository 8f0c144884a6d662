// Installed packages in a copy of a repository, such that the repository's own packages are the copy's.
import {
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { entryAt, isInside, namesIn, readJson, readText, remove } from '../system/files.js';

export interface Sides {
  repository: string;
  copy: string;
}

/** Tools write here; what they write for the run's code must not reach the user's folder. */
const CACHE = /^\.(cache|vite|vite-temp|vitest|tmp)$/;
const specs = z.record(z.string(), z.string()).catch({});
const manifestSchema = z.object({ dependencies: specs, devDependencies: specs, optionalDependencies: specs });
const pnpmSchema = z.object({ injectedDeps: z.record(z.string(), z.array(z.string())) });

const isOwnCode = (top: string, path: string): boolean =>
  isInside(top, path) && !/(^|\/)node_modules(\/|$)/.test(relative(top, path));

/** A link within the repository keeps its meaning in the copy: it ends at the copy's code, or at another link. */
function twinOf(link: string, { repository, copy }: Sides): string | undefined {
  const target = resolve(dirname(link), readlinkSync(link));
  if (!isInside(repository, target)) return undefined;
  const twin = join(copy, relative(repository, target));
  return existsSync(twin) || !isOwnCode(repository, target) ? twin : undefined;
}

function hardLink(source: string, link: string): void {
  try {
    linkSync(source, link);
  } catch {
    // Another disk, or another user's file.
    copyFileSync(source, link, constants.COPYFILE_FICLONE);
  }
}

/** One symlink for each package, or with `isDeep` real folders with one hard link for each file. */
export function linkPackages(from: string, to: string, sides: Sides, isDeep: boolean): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, link] = [join(from, entry.name), join(to, entry.name)];
    if (CACHE.test(entry.name) && basename(from) === 'node_modules') continue;
    if (entry.isSymbolicLink()) symlinkSync(twinOf(source, sides) ?? source, link);
    else if (entry.isDirectory() && (isDeep || /^(@|\.bin$)/.test(entry.name)))
      linkPackages(source, link, sides, isDeep);
    else if (entry.isFile()) hardLink(source, link);
    else symlinkSync(source, link);
  }
}

/** The repository's own packages that were installed as copies: `file:` dependencies, and those that pnpm injects. */
function installedCopies(top: string, modules: string): { installed: string; source: string }[] {
  const owner = dirname(modules);
  const declared = Object.values(manifestSchema.safeParse(readJson(join(owner, 'package.json'))).data ?? {})
    .flatMap((group) => Object.entries(group))
    .filter(([, spec]) => spec.startsWith('file:'))
    .map(([name, spec]) => ({ at: join(modules, name), source: resolve(owner, spec.slice('file:'.length)) }));
  const state = readText(join(modules, '.modules.yaml')) ?? '';
  const pnpm = state.includes('injectedDeps') ? pnpmSchema.safeParse(parseDocument(state).toJS()).data : undefined;
  const injected = Object.entries(pnpm?.injectedDeps ?? {}).flatMap(([source, copies]) =>
    copies.map((at) => ({ at: resolve(owner, at), source: resolve(owner, source) })),
  );
  return [...declared, ...injected]
    .filter(({ at, source }) => existsSync(at) && isOwnCode(top, source) && existsSync(join(source, 'package.json')))
    .map(({ at, source }) => ({ installed: realpathSync(at), source }))
    .filter(({ installed }) => isInside(top, installed) && !isOwnCode(top, installed));
}

/**
 * Whether a package in this node_modules is the repository's own. Node looks for imports from where a file really is,
 * so a test runner behind a symlink would then find the user's code, and not the copy's.
 */
export function holdsOwnPackage(top: string, modules: string): boolean {
  const inScope = (name: string) => namesIn(join(modules, name)).map((each) => `${name}/${each}`);
  const isOwn = (path: string) =>
    entryAt(path)?.isSymbolicLink() && existsSync(path) && isOwnCode(top, realpathSync(path));
  const names = namesIn(modules).flatMap((name) => (name.startsWith('@') ? inScope(name) : name));
  return names.some((name) => isOwn(join(modules, name))) || installedCopies(top, modules).length > 0;
}

/** An installed copy would not follow the run's edits, so a link to its source takes its place. */
export function relinkCopies(copy: string, modules: string): void {
  for (const { installed, source } of installedCopies(copy, modules)) {
    if (entryAt(installed)?.isSymbolicLink()) continue;
    // What it depends on lies within it, or with pnpm beside it.
    const [nested, wanted] = [join(installed, 'node_modules'), join(source, 'node_modules')];
    const beside = /^.*\/\.pnpm\/[^/]+\/node_modules/.exec(installed)?.[0];
    if (!entryAt(wanted) && beside) symlinkSync(beside, wanted);
    else if (!entryAt(wanted) && existsSync(nested)) renameSync(nested, wanted);
    remove(installed);
    symlinkSync(source, installed);
  }
}
