import { type Command, Option } from 'commander';
import { handledBy, repeatable } from '../command.js';

const handlers = () => import('../handlers/profile.js');

const EXAMPLE = `
Without a name, KPI and scope, it interviews you. Example:
  kaizen profile new parser-speed --measure "npm run bench" --minimize parse_ms:ms --scope src`;

const withSaveFlags = (command: Command): Command =>
  command
    .option('--user', 'save it under KAIZEN_HOME, for all your projects')
    .option('--force', 'replace a profile of the same name');

function addNew(profile: Command): void {
  const command = profile
    .command('new [name]')
    .description('design a profile, try its measurer, and save it')
    .option('--goal <text>', 'what is to be improved, in a sentence')
    .option('--minimize <kpi[:unit]>', 'a KPI to lower (repeatable)', repeatable)
    .option('--maximize <kpi[:unit]>', 'a KPI to raise (repeatable)', repeatable)
    .option('--measure <cmd>', 'a command that prints the KPIs')
    .option('--pattern <regex>', "captures the KPI, if kaizen does not know the command's output format")
    .option('--reported', 'a person reports the KPIs; with --measure, they confirm them')
    .addOption(
      new Option('--generate <language>', 'a model writes the measurer')
        .choices(['python', 'typescript'])
        .conflicts(['measure', 'reported']),
    )
    .option('--timeout <seconds>', "the measurer's time limit")
    .option('--samples <n>', 'how many times to try the measurer; 0 skips it (default: 7)')
    .option('--epsilon <amount>', 'the smallest gain that counts (default: from the noise)')
    .option('--source <path>', 'background for the agents, or "git" for the recent history (repeatable)', repeatable)
    .option('--scope <glob>', 'what may change (repeatable)', repeatable)
    .option('--immutable <glob>', 'what must never change (repeatable)', repeatable)
    .option('--guard <cmd>', 'must pass after each change (repeatable); or auto (the default), or none', repeatable)
    .option('--autonomy <level>', 'supervised (the default), autonomous, or hybrid(N)')
    .option('--budget <n>', 'the most iterations; 0 is no limit')
    .option('--in-place', "its runs change the project's own files, not a git worktree")
    .addHelpText('after', EXAMPLE);
  handledBy(withSaveFlags(command), async () => (await import('../handlers/profile-new.js')).create);
}

function addAdd(profile: Command): void {
  const command = profile
    .command('add <git-url|path>')
    .description('install a shared profile, after showing every command in it')
    .option('--name <name>', 'which one, where there are several')
    .option('--ref <branch|tag>', 'the branch or tag to take from a repository')
    .option('-y, --yes', 'install it without asking');
  handledBy(withSaveFlags(command), async () => (await import('../handlers/profile-add.js')).add);
}

export function addProfileCommands(program: Command): void {
  const profile = program.command('profile').description('list, show, check, design and install profiles');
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
  addNew(profile);
  addAdd(profile);
}
