// A copy of a project gets copies of its dependency folders: a write through a link would change the user's packages.
import { existsSync, readlinkSync, realpathSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { git, splitNul } from '../process/git.js';
import { entryAt, isInside, namesIn } from '../system/files.js';
import { copyFolder, walkEntries } from './copy-folder.js';
import { moveEnvironment, moveShim } from './launchers.js';
import { relinkCopies } from './packages.js';
import { DEPENDENCY_FOLDER, gitRootOf, upwards } from './project.js';

/** Caches of the user's own code, which tools keep in node_modules. */
const CACHES = /^\.(cache|vite|vite-temp|vitest|tmp)$/;
const NOT_OF_A_PACKAGE = /^\.(git|kaizen|env(\..*)?)$/;
const NOTHING = /^$/;
const PACKAGE_MARKS = ['package.json', 'composer.json', '__init__.py'];
/** A Python interpreter finds its standard library from its real path, so a link to one is left as it is. */
const INTERPRETER = /^(python|pypy)[\d.]*$/;

export const isEnvironment = (folder: string): boolean => existsSync(join(folder, 'pyvenv.cfg'));
const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** By its name, or as a Python environment of any name. */
export const isDependencyFolder = (folder: string): boolean =>
  DEPENDENCY_FOLDER.test(basename(folder)) || isEnvironment(folder);

/** The untracked dependency folders below a folder, relative to it. */
export async function dependencyFolders(folder: string): Promise<string[]> {
  const untracked = gitRootOf(folder)
    ? splitNul(await git(folder, ['ls-files', '-z', '--others', '--directory']))
    : namesIn(folder);
  return untracked.map((path) => path.replace(/\/$/, '')).filter((path) => isDependencyFolder(join(folder, path)));
}

class Copier {
  /** Each real folder that is copied, and its copy. */
  private readonly copies = new Map<string, string>();

  constructor(
    private readonly original: string,
    private readonly copy: string,
  ) {}

  add(from: string, to: string): void {
    this.copies.set(realpathSync(from), to);
  }

  /** A Map's iterator also visits what the links add on the way. */
  async run(): Promise<void> {
    for (const [from, to] of this.copies) {
      const isModules = [from, to].some((path) => basename(path) === 'node_modules');
      await copyFolder(from, to, isModules ? CACHES : isDependencyFolder(from) ? NOTHING : NOT_OF_A_PACKAGE);
      walkEntries(to, (entry, folder) => {
        if (entry.isSymbolicLink()) this.redirect(join(from, folder, entry.name), join(to, folder, entry.name));
        else if (entry.isFile() && folder.endsWith('.bin'))
          moveShim(join(to, folder, entry.name), this.original, this.copy);
      });
      if (isEnvironment(to)) moveEnvironment(from, to);
    }
  }

  private copyOf(path: string): string | undefined {
    for (const folder of upwards(path)) {
      const to = this.copies.get(folder);
      if (to) return join(to, relative(folder, path));
    }
    return undefined;
  }

  private redirect(source: string, link: string): void {
    const written = readlinkSync(link);
    const target = this.targetFor(resolve(dirname(source), written));
    if (target === resolve(dirname(link), written)) return;
    unlinkSync(link);
    symlinkSync(target, link);
  }

  /** The new target for a link to `target`: the copy's own code, or a copy of a package from outside the repository. */
  private targetFor(target: string): string {
    const isOwn = (path: string) => isInside(this.original, path);
    const known = isOwn(target) ? this.copyOf(target) : undefined;
    if (known) return known;
    const real =
      existsSync(target) && !(isOwn(target) && entryAt(this.placeOf(target))) ? realpathSync(target) : target;
    const place = this.placeOf(real);
    if (isOwn(real) && entryAt(place)) return place;
    const copied = this.copyOf(real);
    if (copied) return copied;
    if (!isFolder(real)) return isOwn(real) && !INTERPRETER.test(basename(real)) ? place : target;
    const isPackage = isOwn(real) || PACKAGE_MARKS.some((name) => existsSync(join(real, name)));
    if (!isPackage || isInside(real, this.copy)) return target;
    // The package resolves its own imports in each node_modules above it, so those are copied too.
    const above = [...upwards(dirname(real))].map((folder) => join(folder, 'node_modules')).filter(isFolder);
    for (const folder of [...above.reverse(), real]) {
      if (!this.copyOf(realpathSync(folder)) && !entryAt(this.placeOf(folder))) this.add(folder, this.placeOf(folder));
    }
    return this.copyOf(real) ?? place;
  }

  private placeOf(path: string): string {
    if (isInside(this.original, path)) return join(this.copy, relative(this.original, path));
    return join(dirname(this.copy), 'linked-packages', path);
  }
}

/** Copies those of these folders that the copy lacks. In it, the project's own packages resolve to the copy's code. */
export async function copyDependencies(original: string, copy: string, paths: readonly string[]): Promise<void> {
  const top = realpathSync(copy);
  const copier = new Copier(realpathSync(original), top);
  const isCovered = (path: string) => paths.some((other) => path.startsWith(`${other}/`));
  for (const path of paths) {
    const [from, to] = [join(original, path), join(top, path)];
    if (isFolder(from) && !entryAt(to) && !isCovered(path)) copier.add(from, to);
  }
  await copier.run();
  const modules = paths.filter((path) => basename(path) === 'node_modules');
  for (const path of new Set(['node_modules', ...modules])) relinkCopies(top, join(top, path));
}
