// `profiler: auto`: runs the measurer as ever, with a hook in each runtime that it may start.
import { join } from 'node:path';
import { namesIn, readText, writeAtomic } from '../../system/files.js';
import { shellWord } from '../../system/text.js';
import type { Measurer, Target } from '../measurer.js';
import { node } from './node.js';
import { python } from './python.js';
import type { RuntimeProfiler, Stack } from './stacks.js';

const RUNTIMES = [node, python];

export const runtimesFor = (files: readonly string[]): RuntimeProfiler[] =>
  RUNTIMES.filter(({ sources }) => files.some((file) => sources.test(file)));

/** Writes the hooks, and returns what makes a command load them. What the variables hold already stays in them. */
function hooking(runtimes: RuntimeProfiler[], folder: string): (command: string) => string {
  const lines = runtimes.flatMap(({ hook, variable: { name, separator, entry } }) => {
    const path = join(folder, name, hook.name);
    writeAtomic(path, hook.source);
    return [
      `export KAIZEN_${name}=${shellWord(entry(path))}`,
      `export ${name}="$KAIZEN_${name}\${${name}:+${separator}$${name}}"`,
    ];
  });
  const script = join(folder, 'profile.sh');
  writeAtomic(script, `${lines.join('\n')}\n`);
  // As in `PYTHONPATH=src python bench.py`.
  const keepHook = (command: string, { variable: { name, separator } }: RuntimeProfiler) =>
    command.replace(new RegExp(`\\b${name}=(?=\\S)`, 'g'), (set) => `${set}"$KAIZEN_${name}"\\${separator}`);
  return (command) => `. ${shellWord(script)}; ${runtimes.reduce(keepHook, command)}`;
}

/** The stacks of each process. */
export async function profileRuntimes(
  runtimes: RuntimeProfiler[],
  measurer: Measurer,
  target: Target,
  { folder, isInScope }: { folder: string; isInScope(path: string): boolean },
): Promise<Stack[][]> {
  const hooked = hooking(runtimes, folder);
  // A sandbox lets the hooks write to the folder that this variable names.
  const stacks: Record<string, string> = measurer.config.sandbox ? { KAIZEN_STACKS: folder } : {};
  const execute: Target['execute'] = (command, env) =>
    target.execute(hooked(typeof command === 'string' ? command : command.map(shellWord).join(' ')), {
      ...env,
      ...stacks,
    });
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
