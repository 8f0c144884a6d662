import { resolve } from 'node:path';
import type { Command } from 'commander';

/** The arguments and surroundings that every command's handler gets. */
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

export function withAgentFlags(command: Command): Command {
  return command
    .option('--agent <name>', 'who proposes: builtin (no model; the default), claude, anthropic or openai')
    .option('--agent-command <cmd>', 'a program that proposes by editing a scratch copy')
    .option('--model <model>', 'the model for every role, or ROLE=MODEL for one (repeatable)', repeatable)
    .option('--base-url <url>', 'another address for the API, such as that of Ollama');
}

export function withMeasureFlags(command: Command): Command {
  return command
    .option('--scope <glob>', "the files that may change, in place of the profile's (repeatable)", repeatable)
    .option('--measure <cmd>', 'a command that prints the KPIs')
    .option('--minimize <kpi>', 'a KPI to lower (repeatable)', repeatable)
    .option('--maximize <kpi>', 'a KPI to raise (repeatable)', repeatable)
    .option('--timeout <seconds>', "the measurer's time limit")
    .option('--sandbox', "run the project's commands without your home folder or the network; needs bubblewrap");
}

export function withRunFlags(command: Command): Command {
  return withAgentFlags(withMeasureFlags(command))
    .option('--epsilon <amount>', 'the smallest gain that counts: a number, or a share such as 2%')
    .option('--decision-seconds <n>', 'how long to sample a noisy KPI for one decision')
    .option('--guard <cmd>', "must pass after each change, in place of the profile's guards (repeatable)", repeatable)
    .option('--behaviour <same|any>', 'same: old and new code must agree on recorded calls and their variations')
    .option('--knob <knob>', 'a value to tune: FILE:KEY=MIN..MAX or FILE:KEY=A,B,C (repeatable)', repeatable)
    .option('--autonomy <level>', 'supervised, autonomous, or hybrid(N): ask after N iterations')
    .option('--budget <n>', 'the most iterations; 0 is no limit')
    .option('--patience <n>', 'how many iterations in a row may bring no gain')
    .option('--lookahead <n>', 'let a change that gains too little stand for so many iterations, to be built on')
    .option('--keep-going', 'when patience runs out, move on to the next hot spot; needs a limit of time or money')
    .option('--goal <text>', 'a wish for the agents, such as where to look')
    .option('--until <time>', 'the time of day by which a run has ended, such as 07:00')
    .option('--max-minutes <n>', 'the most working time')
    .option('--max-usd <n>', 'the most money for model calls')
    .option('--max-tokens <n>', 'the most tokens, for models whose price is unknown')
    .option('--candidates <n>', 'proposals to try in each iteration; the best is kept')
    .option('--in-place', 'change your own files, not a git worktree')
    .option('--user', 'keep the trail under KAIZEN_HOME; claude-code-usage also reads all your projects');
}
