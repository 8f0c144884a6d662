import type { Command } from 'commander';
import { handledBy } from '../command.js';
import { withMeasureFlags } from './run.js';

const handlers = () => import('../handlers/measure.js');

export function addMeasureCommands(program: Command): void {
  const command = program
    .command('measure [profile]')
    .description('run the measurer once, on your files as they are, and show the KPIs and hot spots');
  command.option('--user', 'for claude-code-usage: read the transcripts of all your projects');
  handledBy(withMeasureFlags(command), async () => (await handlers()).measure);
  // What a run's measure.sh calls.
  handledBy(program.command('measurer <config>', { hidden: true }), async () => (await handlers()).measurer);
}
