import { existsSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, delimiter, dirname, join, relative, resolve } from 'node:path';
import { entryAt, isInside, namesIn, readText } from '../system/files.js';
import { git, splitNul, tryGit } from '../system/git.js';
import { DEPENDENCY_FOLDER } from './project.js';

/** Tools write here; what they write for the run's code must not reach the user's folder. */
const CACHE = /^\.(cache|vite|vite-temp|vitest|tmp)$/;

/** The untracked dependency folders of a repository, relative to its root. */
export async function dependencyFolders(repository: string): Promise<string[]> {
  return splitNul(await git(repository, ['ls-files', '-z', '--others', '--directory']))
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => DEPENDENCY_FOLDER.test(basename(path)));
}

/** Links each package by itself, so that those that are the repository's own can point at the copy's code. */
function linkPackages(from: string, to: string, repository: string, copy: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, link] = [join(from, entry.name), join(to, entry.name)];
    if (CACHE.test(entry.name) || entryAt(link)) continue;
    if (entry.isDirectory() && /^(@|\.bin$)/.test(entry.name)) {
      linkPackages(source, link, repository, copy);
      continue;
    }
    const target = entry.isSymbolicLink() ? resolve(from, readlinkSync(source)) : undefined;
    // A link within the repository keeps its meaning in the copy: it ends at the copy's code, or at another link.
    const twin = target && isInside(repository, target) ? join(copy, relative(repository, target)) : undefined;
    const isOwn = twin && (existsSync(twin) || /\/node_modules\//.test(twin.slice(copy.length)));
    symlinkSync(isOwn ? twin : source, link);
  }
}

/** Makes the repository's untracked folders and files, given relative to its root, available in a copy of it. */
export function linkInto(copy: string, repository: string, paths: readonly string[]): void {
  for (const path of paths) {
    const [source, link] = [join(repository, path), join(copy, path)];
    if (!existsSync(source) || entryAt(link)) continue;
    mkdirSync(dirname(link), { recursive: true });
    if (basename(path) === 'node_modules') linkPackages(source, link, repository, copy);
    else symlinkSync(source, link);
  }
}

/** Fills a copy's submodules from the user's own checkouts of them, so that no network is needed. */
export async function fillSubmodules(copy: string, repository: string): Promise<void> {
  if (!existsSync(join(copy, '.gitmodules'))) return;
  for (const entry of splitNul(await git(copy, ['ls-files', '-z', '--stage']))) {
    const [, commit, path] = /^160000 (\w+) \d\t(.*)$/s.exec(entry) ?? [];
    if (!commit || !path || !existsSync(join(repository, path, '.git'))) continue;
    await git(copy, ['clone', '--shared', '--no-checkout', '--', join(repository, path), join(copy, path)]);
    const { ok } = await tryGit(join(copy, path), ['checkout', '--force', '--detach', commit]);
    if (ok) await fillSubmodules(join(copy, path), join(repository, path));
  }
}

/** The folders of the repository that an editable install in this virtual environment imports from. */
function editableRoots(environment: string, repository: string): string[] {
  return namesIn(join(environment, 'lib')).flatMap((python) => {
    const packages = join(environment, 'lib', python, 'site-packages');
    return namesIn(packages).flatMap((name) => {
      const text = /\.(pth|egg-link)$|^__editable__.*\.py$/.test(name) ? (readText(join(packages, name)) ?? '') : '';
      const mapped = [...(/^MAPPING.*$/m.exec(text)?.[0] ?? '').matchAll(/'(\/[^']+)'/g)];
      const roots = name.endsWith('.py') ? mapped.map(([, path = '']) => dirname(path)) : text.split(/\r?\n/);
      return roots.filter((root) => root.startsWith('/') && isInside(repository, root) && !isInside(environment, root));
    });
  });
}

/** An editable install points at the user's folder; `PYTHONPATH` comes first and points at the copy. */
export function importPaths(copy: string, repository: string, prefix: string): Record<string, string> {
  const project = join(repository, prefix);
  const environments = [
    process.env.VIRTUAL_ENV,
    ...[project, repository].flatMap((at) => [`${at}/.venv`, `${at}/venv`]),
  ];
  const roots = environments.flatMap((each) => (each ? editableRoots(each, repository) : []));
  if (['pyproject.toml', 'setup.py', 'setup.cfg'].some((name) => existsSync(join(project, name)))) {
    const isLayout = existsSync(join(project, 'src')) && !existsSync(join(project, 'src/__init__.py'));
    roots.push(isLayout ? join(project, 'src') : project);
  }
  const moved = (path: string) =>
    path.startsWith('/') && isInside(repository, path) ? join(copy, relative(repository, path)) : path;
  const paths = [...roots, ...(process.env.PYTHONPATH?.split(delimiter) ?? [])].map(moved);
  return paths.length > 0 ? { PYTHONPATH: [...new Set(paths)].join(delimiter) } : {};
}
