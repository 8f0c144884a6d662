import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join, posix, relative } from 'node:path';
import { entryAt, isInside, readText } from '../../system/files.js';

const LARGEST_SCRIPT = 500_000;

/** Resolves the words of a command to files of the project. */
export class ProjectFiles {
  constructor(readonly root: string) {}

  /** A variable at the start of a path mostly stands for the project's folder. */
  pathOf({ folder }: { folder: string }, word: string): string | undefined {
    const bare = word.replace(/^-[\w-]+=/, '').replace(/^\$\{?\w+\}?\//, '');
    const path = isAbsolute(bare) ? relative(this.root, bare) : posix.join(folder, bare).replace(/\/$/, '');
    return /\0|^\.\./.test(path) ? undefined : path || '.';
  }

  /** The project's own regular file at this path, behind any symlinks. */
  file(path: string | undefined): string | undefined {
    if (!path || path.startsWith('..') || !existsSync(join(this.root, path))) return undefined;
    const real = realpathSync(join(this.root, path));
    const isOwn = isInside(this.root, real) && !/(^|\/)node_modules\//.test(relative(this.root, real));
    return isOwn && entryAt(real)?.isFile() ? relative(this.root, real) : undefined;
  }

  isProgram(named: string | undefined): boolean {
    const path = this.file(named);
    return Boolean(path && (entryAt(join(this.root, path))?.mode ?? 0) & 0o100);
  }

  textOf(path: string): string {
    const file = join(this.root, path);
    return (entryAt(file)?.size ?? 0) > LARGEST_SCRIPT ? '' : (readText(file) ?? '');
  }
}
