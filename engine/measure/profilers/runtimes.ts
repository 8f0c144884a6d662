// `profiler: auto`: runs the measurer as ever, with a hook in each runtime that it may start.
import { join } from 'node:path';
import { hooking } from '../../process/hooks.js';
import { namesIn, readText, writeAtomic } from '../../system/files.js';
import type { Measurer, Target } from '../measurer.js';
import { node } from './node.js';
import { python } from './python.js';
import type { RuntimeProfiler, Stack } from './stacks.js';

const RUNTIMES = [node, python];

export const runtimesFor = (files: readonly string[]): RuntimeProfiler[] =>
  RUNTIMES.filter(({ sources }) => files.some((file) => sources.test(file)));

/** The stacks of each process. */
export async function profileRuntimes(
  runtimes: RuntimeProfiler[],
  measurer: Measurer,
  target: Target,
  { folder, isInScope }: { folder: string; isInScope(path: string): boolean },
): Promise<Stack[][]> {
  const hooks = runtimes.map(({ hook, variable }) => {
    const path = join(folder, variable.name, hook.name);
    writeAtomic(path, hook.source);
    return { variable, path };
  });
  const hooked = hooking(hooks, folder);
  // A sandbox lets the hooks write to the folder that this variable names.
  const stacks: Record<string, string> = measurer.config.sandbox ? { KAIZEN_STACKS: folder } : {};
  const execute: Target['execute'] = (command, env) => target.execute(hooked(command), { ...env, ...stacks });
  await measurer.read({ ...target, execute });
  const processes: Stack[][] = [];
  for (const { variable, read } of runtimes) {
    const own = join(folder, variable.name);
    for (const name of namesIn(own).filter((each) => /^\d/.test(each))) {
      try {
        processes.push(await read(readText(join(own, name)) ?? '', isInScope));
      } catch (error) {
        // The process was killed while it wrote.
        if (!(error instanceof SyntaxError)) throw error;
      }
    }
  }
  return processes;
}
