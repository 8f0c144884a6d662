import { isAbsolute, posix, relative } from 'node:path';
import picomatch from 'picomatch';
import { KaizenError } from '../errors.js';

export interface Targets {
  defaults: readonly string[];
  immutable: readonly string[];
}

const tidy = (pattern: string): string => posix.normalize(pattern).replace(/\/$/, '');

/** A pattern without a slash matches at any depth; one that matches a folder matches all below it. */
function matcher(patterns: readonly string[], nocase: boolean, anyDepth: (pattern: string) => boolean) {
  const globs = patterns.flatMap((written) => {
    const pattern = tidy(written).replace(/^\//, '');
    if (pattern === '.') return ['**'];
    const glob = /\/./.test(written) || !anyDepth(pattern) ? pattern : `**/${pattern}`;
    return [glob, `${glob}/**`];
  });
  const literal = patterns.map(tidy);
  const matches = globs.length > 0 ? picomatch(globs, { dot: true, nocase }) : () => false;
  // Names such as `app/(shop)/[id].tsx` are also matched literally.
  return (path: string) => matches(path) || literal.some((name) => path === name || path.startsWith(`${name}/`));
}

const isGlob = (pattern: string): boolean => picomatch.scan(pattern).isGlob;

/** Which of a project's files a run may change. */
export class Scope {
  private static readonly made = new WeakMap<Targets, Scope>();

  /** The same object for the same profile, since compiling its patterns takes time. */
  static of({ mutation_targets: targets }: { mutation_targets: Targets }): Scope {
    const scope = Scope.made.get(targets) ?? new Scope(targets);
    Scope.made.set(targets, scope);
    return scope;
  }

  readonly isImmutable: (path: string) => boolean;
  private readonly isTarget: (path: string) => boolean;
  private readonly isLeftOut: (path: string) => boolean;

  constructor(private readonly targets: Targets) {
    const leftOut = targets.defaults.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
    // A plain name such as `src` is the project's own, not every folder of that name.
    this.isTarget = matcher(
      targets.defaults.filter((pattern) => !pattern.startsWith('!')),
      false,
      isGlob,
    );
    this.isLeftOut = matcher(leftOut, false, () => true);
    // Where the file system ignores case, `Tests/a.js` is `tests/a.js`.
    this.isImmutable = matcher(targets.immutable, true, () => true);
  }

  allows(path: string): boolean {
    return this.isTarget(path) && !this.isLeftOut(path) && !this.isImmutable(path) && !isReserved(path);
  }

  namesExactly(path: string): boolean {
    return this.targets.defaults.some((pattern) => tidy(pattern) === path);
  }

  /** The folders and files below which every target lies; `''` is the whole project. */
  bases(): string[] {
    return this.targets.defaults.map((pattern) => picomatch.scan(tidy(pattern)).base.replace(/^\.$/, ''));
  }
}

/** With the spellings that macOS and Windows take for the same name. */
export const isReserved = (path: string): boolean =>
  /(^|\/)(\.git|git~1|\.kaizen)[. ]*(\/|$)/i.test(path.replace(/[\u200c-\u200f\u202a-\u202e\ufeff]/g, ''));

export const globMatcher = (glob: string): ((path: string) => boolean) => matcher([glob], false, () => true);

/** Turns a `--scope` as typed in `cwd` into a pattern relative to the project. */
export function projectPattern(typed: string, project: string, cwd: string): string {
  if (typed.startsWith('!')) return `!${projectPattern(typed.slice(1), project, cwd)}`;
  const below = relative(project, cwd);
  const pattern = isAbsolute(typed) ? relative(project, typed) || '.' : below ? posix.join(below, typed) : typed;
  if (!typed.trim() || /^\.\.(\/|$)/.test(tidy(pattern))) {
    throw new KaizenError(
      'usage',
      `the scope "${typed}" is not inside the project ${project}`,
      'Give a path or glob inside it, such as --scope src, or choose another project with -C.',
    );
  }
  return pattern;
}
