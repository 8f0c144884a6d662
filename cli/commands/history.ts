import { type Command, Option } from 'commander';
import { handledBy } from '../command.js';

export function addHistoryCommands(program: Command): void {
  const format = new Option('--format <format>', 'html is the dashboard as one file (default: text)');
  handledBy(
    program
      .command('history [profile]')
      .description('show what the runs gained, what they cost, and what waits for you')
      .option('--run <run>', 'one run: its id, the end of its id, or "latest"')
      .addOption(format.choices(['text', 'md', 'json', 'csv', 'html']))
      .option('--limit <n>', 'list only the latest N runs or iterations', Number),
    async () => (await import('../handlers/history.js')).showHistory,
  );
  handledBy(
    program
      .command('dashboard')
      .description('follow, approve and stop runs in the browser, with charts')
      .option('--port <n>', 'the port on 127.0.0.1 (default: 4747, or a free one)'),
    async () => (await import('../handlers/dashboard.js')).showDashboard,
  );
}
