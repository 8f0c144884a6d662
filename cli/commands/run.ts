import type { Command } from 'commander';
import { handledBy, repeatable } from '../command.js';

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
    .option('--timeout <seconds>', "the measurer's time limit");
}

export function withRunFlags(command: Command): Command {
  return withAgentFlags(withMeasureFlags(command))
    .option('--epsilon <amount>', 'the smallest gain that counts: a number, or a share such as 2%')
    .option('--guard <cmd>', "must pass after each change, in place of the profile's guards (repeatable)", repeatable)
    .option('--autonomy <level>', 'supervised, autonomous, or hybrid(N): ask after N iterations')
    .option('--budget <n>', 'the most iterations; 0 is no limit')
    .option('--max-minutes <n>', 'the most working time')
    .option('--max-usd <n>', 'the most money for model calls')
    .option('--max-tokens <n>', 'the most tokens, for models whose price is unknown')
    .option('--candidates <n>', 'proposals to try in each iteration; the best is kept')
    .option('--in-place', 'change your own files, not a git worktree')
    .option('--user', 'keep the trail under KAIZEN_HOME; claude-code-usage also reads all your projects');
}

const EXAMPLES = `
Examples:
  kaizen run code-refactoring --scope src/api
  kaizen run --measure "npm run bench" --minimize ms --scope src --agent claude --max-usd 5

Without a profile, a run is autonomous, and its guards are the build, type check and tests that it finds.`;

export function addRunCommands(program: Command): void {
  const command = program
    .command('run [profile]')
    .description('improve the project, by a profile or by --measure')
    .addHelpText('after', EXAMPLES);
  handledBy(withRunFlags(command), async () => (await import('../handlers/run.js')).run);
}
