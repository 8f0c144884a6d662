import { posix } from 'node:path';

const ENDINGS = ['', '.js', '.mjs', '.cjs', '.ts', '.json', '.rb', '/index.js', '/index.ts'];

/** The modules that Python code imports, as dotted names. A relative one begins with a dot. */
export function pythonImports(code: string): string[] {
  const plain = [...code.matchAll(/^[ \t]*import +([^#;\n]+)/gm)].flatMap(([, names = '']) => names.split(','));
  const from = [...code.matchAll(/^[ \t]*from +([\w.]+) +import +\(?([\w, ]*)/gm)].flatMap(
    ([, name = '', members = '']) => [
      name,
      ...members.split(',').map((each) => `${name.replace(/\.$/, '')}.${each.trim()}`),
    ],
  );
  return [...new Set([...plain, ...from].flatMap((name) => /^[\w.]*\w/.exec(name.trim()) ?? []))];
}

/** The paths at which a script may import or read other files. Most of them do not exist. */
export function referencesOf(path: string, code: string, workingFolder: string): string[] {
  const quoted = [...code.matchAll(/["'`]([\w@./-]{2,200})["'`]/g)].flatMap(([, text = '']) =>
    /[./]/.test(text) ? [...ENDINGS.map((ending) => text + ending), text.replace(/\.([cm]?)js$/, '.$1ts')] : [],
  );
  const modules = (path.endsWith('.py') ? pythonImports(code) : [])
    .map((name) => name.replaceAll('.', '/'))
    .flatMap((name) => [`${name}.py`, `${name}/__init__.py`]);
  const folders = [posix.dirname(path), workingFolder];
  return [...new Set([...quoted, ...modules].flatMap((name) => folders.map((folder) => posix.join(folder, name))))];
}

/** Where the source of a built script, such as `dist/bench.js`, would be. */
export function sourcesOf(path: string): string[] {
  const stem = /^(?:dist|build|out|lib)\/(.*)\.[cm]?js$/.exec(path)?.[1];
  return stem ? ['', 'src/'].flatMap((folder) => ['.ts', '.mts', '.js'].map((ending) => folder + stem + ending)) : [];
}
