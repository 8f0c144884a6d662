import { resolve } from 'node:path';
import type { Command } from 'commander';

/** What every command is called with. */
export interface Call<Flags = Record<string, unknown>> {
  cwd: string;
  json: boolean;
  /** A person is at a terminal, and can be asked. */
  interactive: boolean;
  args: string[];
  flags: Flags;
}

/** Gives a command its handler, which is loaded only when it is called. */
export function handledBy<Flags>(command: Command, load: () => Promise<(call: Call<Flags>) => Promise<void>>): void {
  command.action(async () => {
    const { C: folder = '.', json = false, ...flags } = command.optsWithGlobals();
    const interactive = Boolean(process.stdin.isTTY && process.stderr.isTTY) && !json;
    await (await load())({ cwd: resolve(folder), json, interactive, args: command.args, flags: flags as Flags });
  });
}

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];
