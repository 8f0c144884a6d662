#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { Command, CommanderError } from 'commander';
import { KaizenError } from '../engine/errors.js';
import { packageVersion } from '../engine/system/package.js';
import { addFleetCommands } from './commands/fleet.js';
import { addProfileCommands } from './commands/profile.js';
import { addInstallCommands, addResultCommands } from './commands/project.js';
import { addReportCommands, addRunCommands } from './commands/runs.js';
import { addScheduleCommands } from './commands/schedule.js';
import { fail } from './output.js';

/** The shell turns `--scope src/*` into several words, and the second is then taken for a profile or is one too many. */
function expandedScope(error: unknown, argv: readonly string[]): KaizenError | undefined {
  const isExcess = error instanceof CommanderError && error.code === 'commander.excessArguments';
  if (!isExcess && !(error instanceof KaizenError && error.code === 'profile')) return undefined;
  const isExpanded = ([flag, first = '', second = '']: readonly string[]) =>
    flag === '--scope' &&
    existsSync(first) &&
    existsSync(second) &&
    !second.endsWith('PROFILE.md') &&
    (isExcess || dirname(first) === dirname(second)) &&
    !existsSync(`${second}/PROFILE.md`);
  const [, first, second] = argv.map((_, index) => argv.slice(index, index + 3)).find(isExpanded) ?? [];
  if (!first) return undefined;
  const fix = `Quote a glob, so that the shell leaves it alone: --scope '${dirname(first)}/*'. Or repeat --scope for each path.`;
  return new KaizenError('usage', `--scope takes one path or glob, but ${first} is followed by ${second}`, fix);
}

const program = new Command('kaizen')
  .description('An improvement loop you can leave running: it measures, tries one change, and commits only real gains.')
  .version(packageVersion())
  .option('-C <dir>', 'work as if started in this folder')
  .option('--json', 'print one JSON value on stdout; progress goes to stderr')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: () => {} })
  .addHelpText(
    'after',
    '\nStart with: kaizen run code-refactoring\nExit codes: 0 done, 1 failed, 2 bad usage or profile, 3 paused for a person, 4 flagged.',
  )
  .exitOverride();

// These only declare the commands. A command's handler is loaded when it is called.
addRunCommands(program);
addReportCommands(program);
addResultCommands(program);
addProfileCommands(program);
addScheduleCommands(program);
addFleetCommands(program);
addInstallCommands(program);

// A closed pipe, as with `kaizen run | head`, must not crash the run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  const json = process.argv.includes('--json');
  const expanded = expandedScope(error, process.argv);
  if (expanded || !(error instanceof CommanderError)) fail(expanded ?? error, json);
  else if (error.code === 'commander.help' && error.exitCode !== 0)
    fail(new KaizenError('usage', 'no command was named', 'Name one of those above.'), json);
  else if (error.exitCode !== 0)
    fail(new KaizenError('usage', error.message.replace(/^error: /, ''), 'Add --help to see the usage.'), json);
}
