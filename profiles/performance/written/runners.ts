// A written benchmark stays in the trail. A runner starts it as if it were at its path in the project, and times it
// with a clock that was taken before any of the project's code was loaded. Reading and compiling files is not timed,
// but what they do on import is.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Script } from '../../../engine/measure/config.js';
import { packageRoot } from '../../../engine/system/package.js';
import { shellWord } from '../../../engine/system/text.js';
import { pythonOf } from '../find-sources.js';

export const isPython = (path: string): boolean => path.endsWith('.py');

const NODE = String.raw`// Usage: node run.mjs SCRIPT PATH. Times SCRIPT as if it were at PATH below the working folder.
import { existsSync, readFileSync, writeSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const now = process.hrtime.bigint;
const path = resolve(process.argv[3]);
const url = pathToFileURL(path).href;
let source = readFileSync(new URL(process.argv[2], import.meta.url), 'utf8');
process.argv.splice(1, Infinity, path);

function typeIn(folder) {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return JSON.parse(readFileSync(manifest, 'utf8')).type;
  return folder === dirname(folder) ? undefined : typeIn(dirname(folder));
}
const type = typeIn(dirname(path)) ?? (path.endsWith('.js') && /^(import|export)\s/m.test(source) ? 'module' : '');
const isModule = /\.m[jt]s$/.test(path) || (/\.[jt]s$/.test(path) && type === 'module');

if (path.endsWith('ts')) {
  const homes = [process.env.KAIZEN_PACKAGE, ${JSON.stringify(packageRoot)}];
  const kaizen = Module.createRequire(join(homes.find((home) => home && existsSync(home)) ?? '', 'package.json'));
  await import(pathToFileURL(kaizen.resolve('tsx')));
  const options = { loader: 'ts', format: isModule ? 'esm' : 'cjs', sourcefile: path, sourcemap: 'inline' };
  source = kaizen('esbuild').transformSync(source, options).code;
}

// tsx names each closure as it is made, which is slow. A real build does not, so avoiding that must be no gain.
const unnamed = (code) =>
  code.replace(/(?<=__name ?= ?\(target, ?value\) ?=> ?)__defProp\(target, ?"name", ?\{[^}]*\}\)/, (call) => 'target'.padEnd(call.length));

let [total, since] = [0n, undefined];
function setTiming(isOn) {
  const wasOn = since !== undefined;
  if (wasOn) total += now() - since;
  since = isOn ? now() : undefined;
  return wasOn;
}
for (const [owner, name, isOn] of [[Module, '_load', false], [Module.prototype, '_compile', true]]) {
  const inner = owner[name];
  owner[name] = function (...args) {
    if (name === '_compile' && /\.[cm]?tsx?$/.test(args[1])) args[0] = unnamed(args[0]);
    const wasOn = setTiming(isOn);
    try {
      return inner.apply(this, args);
    } finally {
      setTiming(wasOn);
    }
  };
}

let hasEnded = false;
process.stdout.write = (...args) => {
  if (typeof args.at(-1) === 'function') process.nextTick(args.at(-1));
  return true;
};
process.on('beforeExit', () => (hasEnded = true));
process.on('exit', (code) => {
  setTiming(false);
  if (code !== 0) return;
  const caller = new Error().stack.split('\n').find((line) => /\//.test(line) && !/node:|run\.mjs/.test(line)) ?? '';
  if (hasEnded || caller.includes(path) || caller.includes(url)) return writeSync(1, 'time_ms=' + Number(total) / 1e6 + '\n');
  writeSync(2, 'The process was ended before the script had checked its results.\n');
  process.exitCode = 1;
});

const inline = (code) => 'data:text/javascript,' + encodeURIComponent(code);
if (isModule) {
  const hooks = [
    'let url, source;',
    'export const initialize = (data) => ({ url, source } = data);',
    'export const resolve = (name, context, next) => (name === url ? { url, shortCircuit: true } : next(name, context));',
    'export const load = (at, context, next) => (at === url ? { format: "module", source, shortCircuit: true } : plain(at, context, next));',
    'const unnamed = ' + unnamed + ';',
    'async function plain(at, context, next) {',
    '  const loaded = await next(at, context);',
    '  return /[.][cm]?tsx?($|[?])/.test(at) && loaded.source ? { ...loaded, source: unnamed(String(loaded.source)) } : loaded;',
    '}',
  ];
  Module.register(inline(hooks.join('\n')), { data: { url, source } });
  // Modules run in order once all are compiled, so the first one starts the clock.
  globalThis.startTiming = () => delete globalThis.startTiming && setTiming(true);
  await import(inline([inline('startTiming()'), url].map((name) => 'import ' + JSON.stringify(name)).join(';')));
} else {
  const main = Object.assign(new Module('.'), { filename: path, paths: Module._nodeModulePaths(dirname(path)) });
  process.mainModule = main;
  setTiming(true);
  main._compile(source, path);
}
`;

const PYTHON = String.raw`# Usage: python3 run.py SCRIPT PATH. Times SCRIPT as if it were at PATH below the working folder.
import linecache, os, sys, traceback, types
from importlib.machinery import SourceFileLoader
from time import perf_counter as now

path = os.path.abspath(sys.argv[2])
with open(os.path.join(os.path.dirname(__file__), sys.argv[1]), encoding="utf-8") as file:
    source = file.read()
code = compile(source, path, "exec")
linecache.cache[path] = (len(source), None, source.splitlines(True), path)
sys.argv[:] = [path]
sys.path[:1] = [os.path.dirname(path), os.getcwd()]
runner, main = sys.modules["__main__"], types.ModuleType("__main__")
main.__file__ = path
sys.modules["__main__"] = main

compiling = 0.0


def get_code(loader, name, inner=SourceFileLoader.get_code):
    global compiling
    start = now()
    try:
        return inner(loader, name)
    finally:
        compiling += now() - start


SourceFileLoader.get_code = get_code
sys.stdout = open(os.devnull, "w", encoding="utf-8")
started = now()
try:
    exec(code, vars(main))
except SystemExit as ending:
    if ending.code:
        raise
    if traceback.extract_tb(ending.__traceback__)[-1].filename != path:
        sys.exit("The process was ended before the script had checked its results.")
except Exception:
    # Python's own report would look for the script's lines on the disk.
    sys.exit(traceback.format_exc())
os.write(1, b"time_ms=%.4f\n" % ((now() - started - compiling) * 1000))
`;

export const runnerFor = ({ path }: Script): Record<string, string> =>
  isPython(path) ? { 'run.py': PYTHON } : { 'run.mjs': NODE };

/** `folder` is a shell word for where the runner and the script, called `name`, are. */
export function commandFor({ path }: Script, name: string, folder: string, project: string): string {
  const python = pythonOf({ has: (file) => existsSync(join(project, file)) });
  const runner = isPython(path) ? `PYTHONHASHSEED=0 ${python} -B ${folder}/run.py` : `node ${folder}/run.mjs`;
  return `${runner} ${name} ${shellWord(path)}`;
}
