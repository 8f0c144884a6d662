import type { Command } from 'commander';
import { handledBy } from '../command.js';
import { withAgentFlags } from './run.js';

export function addDoctorCommands(program: Command): void {
  const command = program.command('doctor').description('check git, runtimes, agents, profiles and leftovers');
  handledBy(withAgentFlags(command), async () => (await import('../handlers/doctor.js')).doctor);
}
