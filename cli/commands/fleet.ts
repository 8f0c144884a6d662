import type { Command } from 'commander';
import { handledBy, repeatable, withRunFlags } from '../command.js';
import { withDestinationFlags } from './teams.js';

const handlers = () => import('../handlers/fleet.js');

const EXAMPLES = `
Examples:
  kaizen fleet add code-refactoring --repo https://git.example.com/acme/shop.git
  kaizen fleet add performance --repos repos.txt --label quiet --agent claude --max-usd 50 --pr --every daily

Here --max-usd and --until are for the whole batch.`;

export const withQueueFlag = (command: Command): Command =>
  command.option('--queue <url>', 'redis://[USER:PASSWORD@]HOST:PORT, or rediss:// for TLS (default: KAIZEN_QUEUE)');

export function addFleetCommands(program: Command): void {
  const fleet = program
    .command('fleet')
    .description('run many repositories on many machines: add, status, cancel, retry');
  const command = (name: string, description: string) => withQueueFlag(fleet.command(name).description(description));
  const add = command('add [profile]', 'queue a run for each repository, with any flag of `kaizen run`')
    .option('--repo <url>', 'a git URL (repeatable)', repeatable)
    .option('--repos <file>', 'a file with one URL a line; - is standard input')
    .option('--ref <ref>', 'the branch, tag or commit to start from (default: the default branch)')
    .option('--label <label>', 'only for workers with this label')
    .option('--max-usd-each <n>', 'the most money for one repository')
    .option('--pr', 'open a pull request for each run with gains')
    .option('--every <period>', 'not now, but daily, weekly, biweekly or monthly')
    .option('--at <time>', 'the time of day for --every (default: 02:00)')
    .option('--cron <expression>', 'five fields, or six with seconds first')
    .option('--tz <zone>', "a time zone such as Europe/Berlin (default: this machine's)")
    .option('--name <name>', "the schedule's name; one of the same name is replaced")
    .addHelpText('after', EXAMPLES);
  handledBy(withRunFlags(withDestinationFlags(add)), async () => (await import('../handlers/fleet-add.js')).add);
  const status = command('status', 'show the jobs, workers and schedules, and fetch the trails of ended runs')
    .option('--wait', 'until no job is waiting or running; exit 1 if one failed, 4 if one was flagged')
    .option('--no-trails', 'fetch no trails');
  handledBy(status, async () => (await handlers()).status);
  handledBy(
    command(
      'cancel [names...]',
      'end jobs, by job, batch, run, profile or repository (default: all), or remove a schedule',
    ),
    async () => (await handlers()).cancel,
  );
  handledBy(
    command('retry [names...]', 'queue failed or cancelled jobs again (default: all that failed)'),
    async () => (await handlers()).retry,
  );

  const worker = withQueueFlag(program.command('worker').description("run the fleet's jobs on this machine"))
    .option('--allow <glob...>', "the URLs that it takes, such as 'https://git.example.com/acme/*' (required)")
    .option('--label <label>', 'also take the jobs that ask for this label (repeatable)', repeatable)
    .option('--jobs <n>', 'how many jobs at once (default: 1)')
    .option('--no-sandbox', "run the projects' commands with this user's rights")
    .option('--drain', 'exit when no job is waiting or running')
    .option('--silence <seconds>', 'after how long without a sign of life its jobs go to another worker (default: 20)');
  handledBy(worker, async () => (await handlers()).worker);
}
