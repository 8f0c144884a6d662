import type { Profiler } from 'node:inspector';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { NODE_HOOK } from '../../process/hooks.js';
import { readText } from '../../system/files.js';
import { addTo, type Frame, type RuntimeProfiler, type Stack } from './stacks.js';

/**
 * `--cpu-prof` would not do: Node 20 refuses it in NODE_OPTIONS, and its profile lacks the source maps that tools such
 * as tsx keep only in memory. The debugger knows those, and is enabled last because it slows the code.
 */
const HOOK = `const { writeFileSync } = require('node:fs');
const { isMainThread, threadId } = require('node:worker_threads');
// tsx has esbuild put each file on one line, and V8 could then tell no lines apart. Its cache must not keep these.
process.env.TSX_DISABLE_CACHE = '1';
const { prototype } = require('node:module');
const compile = prototype._compile;
prototype._compile = function (...given) {
  const result = compile.apply(this, given);
  if (!String(given[1]).endsWith('/esbuild/lib/main.js')) return result;
  const isFromTsx = (options) => options?.keepNames && options.sourcemap && options.minifyWhitespace;
  const inLines = (transform) => (code, options) =>
    transform(code, isFromTsx(options) ? { ...options, minifyWhitespace: false } : options);
  const { transform, transformSync } = this.exports;
  this.exports = { __esModule: true, ...this.exports, transform: inLines(transform), transformSync: inLines(transformSync) };
};
const session = new (require('node:inspector').Session)();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.setSamplingInterval', { interval: 500 });
session.post('Profiler.start');
// V8 sometimes gives a function the line numbers of another that it inlined, which may be in another file.
const lastLines = new Map();
function forgetInlinedLines({ callFrame: { scriptId, lineNumber, columnNumber }, positionTicks = [] }) {
  const key = [scriptId, lineNumber, columnNumber].join();
  if (positionTicks.length > 0 && !lastLines.has(key)) {
    const query = { start: { scriptId, lineNumber, columnNumber }, restrictToFunction: true };
    session.post('Debugger.getPossibleBreakpoints', query, (_, found) => lastLines.set(key, found?.locations.at(-1)?.lineNumber));
  }
  for (const ticks of positionTicks) if (ticks.line <= lineNumber || ticks.line > lastLines.get(key) + 1) ticks.line = 0;
}
function save() {
  session.post('Profiler.stop', (error, result) => {
    if (error) return;
    const ran = new Set(result.profile.nodes.map((node) => node.callFrame.scriptId));
    const maps = {};
    session.on('Debugger.scriptParsed', ({ params }) => {
      if (ran.has(params.scriptId) && !params.url.includes('/node_modules/')) maps[params.scriptId] = params.sourceMapURL;
    });
    session.post('Debugger.enable');
    for (const node of result.profile.nodes) if (node.callFrame.scriptId in maps) forgetInlinedLines(node);
    session.post('Debugger.disable');
    try {
      const name = [process.pid, threadId, process.hrtime.bigint()].join('-');
      writeFileSync(__dirname + '/' + name, JSON.stringify({ ...result.profile, maps }));
    } catch {}
  });
}
process.on('exit', save);
// A benchmark may end a server or a pool of workers this way.
if (isMainThread)
  process.once('SIGTERM', () => {
    save();
    if (process.listenerCount('SIGTERM') === 0) process.kill(process.pid, 'SIGTERM');
  });
`;

interface Written extends Profiler.Profile {
  /** The address of each script's source map, by the script's id. */
  maps: Record<string, string | undefined>;
}

type Mapping = typeof import('@jridgewell/trace-mapping');
type SourceMap = InstanceType<Mapping['TraceMap']>;

const NOT_WORK = ['(root)', '(idle)', '(program)'];

const pathOf = (url: string): string => (url.startsWith('file:///') ? fileURLToPath(url) : url);

function mapAt({ AnyMap }: Mapping, address: string, script: string): SourceMap | undefined {
  try {
    const base = pathToFileURL(script);
    const url = new URL(address, base);
    const inline = /^data:[^,]*;base64,(.*)/.exec(address)?.[1];
    if (inline) return AnyMap(Buffer.from(inline, 'base64').toString(), base.href);
    return AnyMap(readText(fileURLToPath(url)) ?? '', url.href);
  } catch {
    // Without its map, a script is shown as it ran.
    return undefined;
  }
}

/** A function's place in its source, and the source line of each of its lines that has just one. */
function placeOf(
  mapping: Mapping,
  { functionName, url, lineNumber, columnNumber }: Profiler.ProfileNode['callFrame'],
  map: SourceMap | undefined,
): { frame: Frame; lineOf(line: number): number | undefined } {
  const name = functionName || (lineNumber === 0 && columnNumber === 0 ? '(top level)' : '(anonymous)');
  const asItRan = { frame: { name, file: pathOf(url), line: Math.max(1, lineNumber + 1) }, lineOf: (at: number) => at };
  if (!map || lineNumber < 0) return asItRan;
  const before = (line: number, column: number) => mapping.originalPositionFor(map, { line, column });
  const after = (line: number, column: number) =>
    mapping.originalPositionFor(map, { line, column, bias: mapping.LEAST_UPPER_BOUND });
  const found = [before, after].map((find) => find(lineNumber + 1, columnNumber)).find(({ source }) => source);
  const [only, other] = map.resolvedSources;
  const source = found?.source ?? (other ? undefined : only);
  if (!source) return asItRan;
  return {
    frame: { name, file: pathOf(source), line: found?.line ?? 1 },
    // V8 counts by line alone, and a minified line holds many of the source's.
    lineOf(at) {
      const [first, last] = [after(at, 0), before(at, Number.MAX_SAFE_INTEGER)];
      return first.source === source && first.line === last.line ? (first.line ?? undefined) : undefined;
    },
  };
}

async function read(text: string, isInScope: (path: string) => boolean): Promise<Stack[]> {
  const mapping = await import('@jridgewell/trace-mapping');
  const { nodes, samples = [], timeDeltas = [], maps }: Written = JSON.parse(text);
  const times = new Map<number, number>();
  for (const [index, id] of samples.entries()) addTo(times, id, Math.max(0, timeDeltas[index] ?? 0));
  const loaded = new Map<string, SourceMap | undefined>();
  const place = ({ callFrame }: Profiler.ProfileNode) => {
    const [{ scriptId }, script] = [callFrame, pathOf(callFrame.url)];
    const address = maps[scriptId];
    if (address && !loaded.has(scriptId)) loaded.set(scriptId, mapAt(mapping, address, script));
    const mapped = placeOf(mapping, callFrame, loaded.get(scriptId));
    // A package may be published with maps but without the sources that they name.
    return isInScope(script) && !isInScope(mapped.frame.file) ? placeOf(mapping, callFrame, undefined) : mapped;
  };
  const callersOf = new Map<number, Frame[]>();
  // V8 lists a caller before what it calls.
  return nodes.flatMap((node) => {
    if (NOT_WORK.includes(node.callFrame.functionName)) return [];
    const { frame, lineOf } = place(node);
    const callers = callersOf.get(node.id) ?? [];
    const frames = [...callers, frame];
    for (const child of node.children ?? []) callersOf.set(child, frames);
    const [weight, { positionTicks = [] }] = [times.get(node.id), node];
    if (!weight) return [];
    const all = positionTicks.reduce((sum, { ticks }) => sum + ticks, 0);
    if (all === 0) return [{ frames, weight }];
    return positionTicks.map(({ line, ticks }) => ({
      frames: [...callers, { ...frame, at: line > 0 ? lineOf(line) : undefined }],
      weight: (weight * ticks) / all,
    }));
  });
}

export const node: RuntimeProfiler = {
  sources: /\.([cm]?[jt]s|[jt]sx|vue|svelte|coffee)$/,
  hook: { name: 'hook.cjs', source: HOOK },
  variable: NODE_HOOK,
  read,
};
