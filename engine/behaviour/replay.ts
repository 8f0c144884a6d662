// Records the calls that the project's commands make, and has a process of its own replay them on old and new code.
import { cpSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CommandResult } from '../process/command.js';
import { hooking, NODE_HOOK, PYTHON_HOOK } from '../process/hooks.js';
import { readJson, remove } from '../system/files.js';
import { packageRoot } from '../system/package.js';
import { decodeText } from '../system/text.js';
import type { FileChange } from '../workspace/change.js';
import { LIMITS } from './calls.js';
import { unchecked } from './combine.js';
import { type Language, languageOf, type RecordingPlan, type ReplayPlan } from './plan.js';
import { type Behaviour, behaviourSchema, type OfferedInput } from './verdict.js';

export interface Replay {
  /** The project's folder, with the change in it. */
  root: string;
  /** A folder for the recording, which is removed afterwards. */
  folder: string;
  /** Without those of tests and documents. */
  changes: readonly FileChange[];
  /** The project's files, without its tests and benchmarks. */
  sources: readonly string[];
  tolerance?: number;
  /** Runs a program in `root`. */
  execute(argv: readonly string[], timeoutMs: number): Promise<CommandResult>;
}

/** Runs the guards and the benchmark once, each as `hooked` rewrites it. */
type Commands = (hooked: (command: string | readonly string[]) => string) => Promise<void>;

const TOLERANCE = 1e-9;
/** The search ends by its CPU time. This is for a machine that gives it next to none. */
const TIMEOUT_MS = 120_000;
const BUILT = join(packageRoot, 'dist/engine/behaviour');

/** Puts a language's recorder into its folder, and returns the file that the runtime has to load first. */
async function recorderIn(folder: string, language: Language): Promise<string> {
  if (language === 'python') return join(folder, 'sitecustomize.py');
  const [{ build }, outfile] = [await import('esbuild'), join(folder, 'hook.cjs')];
  await build({
    entryPoints: [join(BUILT, 'node/hook.js')],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node16',
  });
  return outfile;
}

async function record({ root, sources, files }: ReplayPlan, folder: string, commands: Commands): Promise<void> {
  const changed = files.map(({ path }) => path);
  const plan: RecordingPlan = { root, sources, changed };
  const moduleHook = pathToFileURL(join(BUILT, 'node/module-hook.js')).href;
  const hooks = [];
  for (const language of new Set(changed.flatMap((path) => languageOf(path) ?? []))) {
    writeFileSync(join(folder, language, 'plan.json'), JSON.stringify({ ...plan, moduleHook, limits: LIMITS }));
    const variable = { node: NODE_HOOK, python: PYTHON_HOOK }[language];
    hooks.push({ variable, path: await recorderIn(join(folder, language), language) });
  }
  await commands(hooking(hooks, folder));
}

/** Compares old and new code on the calls that `inputs` make, or on the ones that it lists. */
export async function replay(job: Replay, inputs: Commands | readonly OfferedInput[]): Promise<Behaviour> {
  const { folder, changes, tolerance = TOLERANCE } = job;
  // Both versions would read such a file as it is now.
  const other = changes.find(({ path, before }) => !languageOf(path) && before);
  const files = changes.flatMap(({ path, before, after }) =>
    languageOf(path) ? { path, old: before && decodeText(before), new: after && decodeText(after) } : [],
  );
  if (other || files.length === 0) {
    const what = other ? `${other.path} is not` : 'no changed source is';
    return unchecked(`${what} JavaScript, TypeScript or Python; behaviour.command can check any language`);
  }
  const sources = [...new Set([...job.sources.filter(languageOf), ...files.map(({ path }) => path)])];
  const plan: ReplayPlan = { root: realpathSync(job.root), sources, files, tolerance };
  remove(folder);
  try {
    mkdirSync(join(folder, 'node'), { recursive: true, mode: 0o700 });
    cpSync(join(packageRoot, 'engine/behaviour/python'), join(folder, 'python'), { recursive: true });
    if (typeof inputs === 'function') await record(plan, folder, inputs);
    else plan.offered = inputs;
    writeFileSync(join(folder, 'replay.json'), JSON.stringify(plan));
    const { timedOut } = await job.execute([process.execPath, join(BUILT, 'search/main.js'), folder], TIMEOUT_MS);
    const how = timedOut ? `took more than ${TIMEOUT_MS / 1000} s` : 'failed';
    return behaviourSchema.safeParse(readJson(join(folder, 'behaviour.json'))).data ?? unchecked(`the replay ${how}`);
  } finally {
    remove(folder);
  }
}
