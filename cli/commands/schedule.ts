import type { Command } from 'commander';
import { handledBy, withRunFlags } from '../command.js';
import { withDestinationFlags } from './teams.js';

const schedules = () => import('../handlers/schedule.js');
const daemons = () => import('../handlers/daemon.js');

const EXAMPLES = `
Examples:
  kaizen schedule add code-refactoring --every daily --autonomy autonomous
  kaizen schedule add performance --cron "0 1 * * 1-5" --until 07:00 --agent claude --max-usd 5`;

const BY_ID = {
  remove: 'remove a schedule; its runs and branches stay',
  pause: 'start no more runs for now',
  resume: 'let a paused schedule go on',
  trigger: 'make a schedule due right now, to try it out',
} as const;

export function addScheduleCommands(program: Command): void {
  const schedule = program.command('schedule').description('run profiles at set times: add, list, remove');
  const add = schedule
    .command('add [profile]')
    .description('schedule a run, with any flag of `kaizen run`')
    .option('--every <period>', 'daily, weekly, biweekly or monthly')
    .option('--at <time>', 'the time of day for --every (default: 02:00)')
    .option('--cron <expression>', 'five fields, or six with seconds first')
    .option('--tz <zone>', "a time zone such as Europe/Berlin (default: this machine's)")
    .option('--notify <cmd>', "gets each run's summary as JSON on stdin")
    .option('--pr', "start from the remote's branch, and keep one pull request up to date")
    .addHelpText('after', EXAMPLES);
  handledBy(withRunFlags(withDestinationFlags(add)), async () => (await schedules()).add);
  const list = schedule.command('list').description("show every project's schedules, their next time and last result");
  handledBy(list, async () => (await schedules()).list);
  for (const verb of Object.keys(BY_ID) as (keyof typeof BY_ID)[])
    handledBy(schedule.command(`${verb} <id>`).description(BY_ID[verb]), async () => (await schedules())[verb]);

  const daemon = program
    .command('daemon')
    .description('serve the schedules of all your projects')
    .option('--once', 'run what is due and exit, for system cron and CI')
    .option('--parallel <n>', 'how many projects may have a run at the same time (default: 1)');
  handledBy(daemon, async () => (await daemons()).serve);
  const install = daemon
    .command('install')
    .description('write a systemd user unit or launchd file for the daemon')
    .option('--print', 'print the file, and write nothing');
  handledBy(install, async () => (await daemons()).install);
}
