import { type Command, Option } from 'commander';
import { HISTORY_FORMATS } from '../../wiring/history-formats.js';
import { handledBy, withAgentFlags, withMeasureFlags } from '../command.js';
import { withQueueFlag } from './fleet.js';

const handlers = () => import('../handlers/measure.js');

/** The commands that show KPIs and past runs. */
export function addResultCommands(program: Command): void {
  const command = program
    .command('measure [profile]')
    .description('run the measurer once, on your files as they are, and show the KPIs and hot spots');
  command.option('--user', 'for claude-code-usage: read the transcripts of all your projects');
  handledBy(withMeasureFlags(command), async () => (await handlers()).measure);
  // A run's measure.sh calls this.
  handledBy(program.command('measurer <config>', { hidden: true }), async () => (await handlers()).measurer);
  const format = new Option('--format <format>', 'html is the dashboard as one file (default: text)');
  handledBy(
    withQueueFlag(program.command('history [profile]'))
      .description('show what the runs gained, what they cost, and what waits for you')
      .option('--all', 'every project that you run or schedule; what needs you comes first')
      .option('--run <run>', 'one run: its id, the end of its id, or "latest"')
      .addOption(format.choices(HISTORY_FORMATS))
      .option('--limit <n>', 'list only the latest N runs or iterations', Number),
    async () => (await import('../handlers/history.js')).showHistory,
  );
  handledBy(
    withQueueFlag(program.command('dashboard'))
      .description('follow, review and merge the runs of all your projects in the browser')
      .option('--all', 'open on all projects, and not on this one')
      .option('--port <n>', 'the port on 127.0.0.1 (default: 4747, or a free one)'),
    async () => (await import('../handlers/dashboard.js')).showDashboard,
  );
}

/** The commands that connect kaizen to a client, and check the installation. */
export function addInstallCommands(program: Command): void {
  handledBy(
    program.command('mcp').description('serve MCP on stdio, so that a connected model drives runs'),
    async () => (await import('../handlers/mcp.js')).mcp,
  );
  handledBy(
    program
      .command('init')
      .description("add the MCP server, skills and subagents to this project's Claude Code")
      .option('--force', "also replace kaizen's own entry and files where they differ"),
    async () => (await import('../handlers/init.js')).init,
  );
  const command = program.command('doctor').description('check git, runtimes, agents, profiles and leftovers');
  handledBy(withAgentFlags(command), async () => (await import('../handlers/doctor.js')).doctor);
}
