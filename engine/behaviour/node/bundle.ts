// One version of the project's code as one script. A runner loads that afresh for each batch, in a few milliseconds,
// whatever the module system or the language of the sources.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Loader, type OnResolveArgs, type PluginBuild } from 'esbuild';
import type { Probe } from '../calls.js';
import { languageOf, type ReplayPlan, sourceOf, type Version } from '../plan.js';
import { withProbes } from './probes.js';

export interface Bundle {
  /** The body of an async function of `__kaizen_modules`, `__kaizen_hit` and `require`. */
  code: string;
  probes: Probe[];
}

const ENDINGS = ['', '.ts', '.tsx', '.js', '.jsx', '.mjs', '.cjs', '/index.ts', '/index.js'];

/** In a bundle these would be the bundle's own. */
function withOwnPlace(text: string, path: string): string {
  const [url, folder] = [pathToFileURL(path).href, dirname(path)];
  const meta = JSON.stringify({ url, dirname: folder, filename: path, env: {} });
  const declares = (name: string) => new RegExp(`\\b(const|let|var)\\s+${name}\\b`).test(text);
  const names = Object.entries({ __dirname: folder, __filename: path })
    .filter(([name]) => text.includes(name) && !declares(name))
    .map(([name, value]) => `var ${name} = ${JSON.stringify(value)};`);
  const head = names.join('') + (text.includes('import.meta') ? `var __kaizen_meta = ${meta};` : '');
  return head + text.replace(/^#!.*/, '');
}

function projectFiles({ root, sources, files }: ReplayPlan, version: Version, probes: Probe[]) {
  const known = new Set(sources);
  const changed = new Map(files.map((file) => [join(root, file.path), file[version]]));
  const texts = new Map<string, string>();
  for (const [path, text] of changed)
    if (text !== null) texts.set(path, withProbes(relative(root, path), text, probes));

  async function locate(esbuild: PluginBuild, { path, kind, resolveDir, importer, pluginData }: OnResolveArgs) {
    if (pluginData) return undefined;
    if (isBuiltin(path)) return { path, namespace: 'dependency' };
    const found = await esbuild.resolve(path, { kind, resolveDir, importer, pluginData: true });
    // A file that the change deletes is not on disk, and one that it adds may hide a folder's index.
    if (!found.path || changed.get(found.path) === null) {
      const stems = [path, path.replace(/\.js$/, '')].map((each) => resolve(resolveDir, each));
      const earlier = stems.flatMap((stem) => ENDINGS.map((end) => stem + end)).find((each) => texts.has(each));
      return earlier ? { path: earlier } : { path, namespace: 'dependency' };
    }
    if (found.path.includes('/node_modules/')) return { path: found.path, namespace: 'dependency' };
    const source = sourceOf(relative(root, found.path), known);
    // Only where esbuild finds a file by itself does it apply the file's tsconfig.json.
    return source && join(root, source) !== found.path ? { path: join(root, source) } : undefined;
  }

  return (esbuild: PluginBuild) => {
    esbuild.onResolve({ filter: /./ }, (args) => locate(esbuild, args));
    esbuild.onLoad({ filter: /./, namespace: 'dependency' }, ({ path }) => ({
      contents: `module.exports = __kaizen_require(${JSON.stringify(path)})`,
    }));
    esbuild.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
      if (path.endsWith('.json')) return undefined;
      if (languageOf(path) !== 'node') return { contents: '', loader: 'empty' };
      const loader = extname(path)
        .replace(/^\.[cm]?/, '')
        .replace(/^js$/, 'jsx') as Loader;
      return { contents: withOwnPlace(texts.get(path) ?? readFileSync(path, 'utf8'), path), loader };
    });
  };
}

/** `entries` are the files that calls refer to. It throws if the code cannot be bundled. */
export async function bundle(plan: ReplayPlan, version: Version, entries: readonly string[]): Promise<Bundle> {
  const probes: Probe[] = [];
  const loaders = entries.map(
    (file) => `__kaizen_modules.set(${JSON.stringify(file)}, () => import(${JSON.stringify(`./${file}`)}));`,
  );
  const { outputFiles } = await build({
    stdin: { contents: loaders.join('\n'), resolveDir: plan.root },
    absWorkingDir: plan.root,
    bundle: true,
    write: false,
    // The only format that allows `await` at the top level. With nothing left to import, it runs as a function's body.
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    keepNames: true,
    ignoreAnnotations: true,
    define: { 'import.meta': '__kaizen_meta' },
    logLevel: 'silent',
    plugins: [{ name: 'project', setup: projectFiles(plan, version, probes) }],
  });
  // esbuild takes each dependency for CommonJS, and would put an ES module inside a `default` of its own.
  const code = (outputFiles[0]?.text ?? '').replace(
    /^var __toESM = \((\w+), .*?=> /m,
    (head, module) => `${head}${module}?.[Symbol.toStringTag] === 'Module' ? ${module} : `,
  );
  return { code, probes };
}
