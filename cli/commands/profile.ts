import type { Command } from 'commander';
import { handledBy } from '../command.js';

const handlers = () => import('../handlers/profile.js');

export function addProfileCommands(program: Command): void {
  const profile = program.command('profile').description('list, show and check profiles');
  handledBy(
    profile.command('list', { isDefault: true }).description('list the profiles that can be run here'),
    async () => (await handlers()).list,
  );
  handledBy(
    profile.command('show <profile>').description('show a profile, with its defaults filled in'),
    async () => (await handlers()).show,
  );
  handledBy(
    profile.command('validate [profile...]').description('check profiles by name or path; by default all'),
    async () => (await handlers()).validate,
  );
}
