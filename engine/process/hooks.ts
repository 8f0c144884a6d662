// Makes each Node or Python process that a command starts load a file of kaizen's first.
import { dirname, join } from 'node:path';
import { writeAtomic } from '../system/files.js';
import { shellWord } from '../system/text.js';

/** The list in the environment that makes a runtime load a hook. */
export interface HookVariable {
  name: string;
  separator: string;
  entry(hookPath: string): string;
}

export const NODE_HOOK: HookVariable = {
  name: 'NODE_OPTIONS',
  separator: ' ',
  entry: (path) => `--require ${JSON.stringify(path)}`,
};

/** For a hook that is named sitecustomize.py. */
export const PYTHON_HOOK: HookVariable = { name: 'PYTHONPATH', separator: ':', entry: dirname };

/** Returns what makes a command load the hooks, by a script in `folder`. What the variables hold already stays in them. */
export function hooking(hooks: readonly { variable: HookVariable; path: string }[], folder: string) {
  const lines = hooks.flatMap(({ path, variable: { name, separator, entry } }) => [
    `export KAIZEN_${name}=${shellWord(entry(path))}`,
    `export ${name}="$KAIZEN_${name}\${${name}:+${separator}$${name}}"`,
  ]);
  const script = join(folder, 'hooks.sh');
  writeAtomic(script, `${lines.join('\n')}\n`);
  // As in `PYTHONPATH=src python bench.py`.
  const keepHook = (line: string, { variable: { name, separator } }: (typeof hooks)[number]) =>
    line.replace(new RegExp(`\\b${name}=(?=\\S)`, 'g'), (set) => `${set}"$KAIZEN_${name}"\\${separator}`);
  return (command: string | readonly string[]): string => {
    const line = typeof command === 'string' ? command : command.map(shellWord).join(' ');
    return `. ${shellWord(script)}; ${hooks.reduce(keepHook, line)}`;
  };
}
