import type { Command } from 'commander';
import { handledBy } from '../command.js';
import { withAgentFlags } from './run.js';

const handlers = () => import('../handlers/runs.js');

/** For a command that answers a person's task. */
export const withAnswerFlags = (command: Command): Command =>
  withAgentFlags(command.option('--task <id>', 'the task that you mean; nothing happens if it is no longer open'));

/** The commands that act on one run: the latest, unless another is named. */
export function addRunsCommands(program: Command): void {
  const add = (name: string, description: string) => program.command(`${name} [run]`).description(description);
  handledBy(add('status', 'show where a run is'), async () => (await handlers()).status);
  handledBy(
    withAgentFlags(add('resume', 'continue a run, or print the report of an ended one')),
    async () => (await handlers()).resume,
  );
  handledBy(add('stop', 'end a run, and keep its gains'), async () => (await handlers()).stop);
  handledBy(
    withAnswerFlags(add('approve', 'say yes to what a run waits for, and continue it'))
      .option('--note <text>', 'a note for the trail')
      .option('--release', 'and run the rest without asking'),
    async () => (await handlers()).approve,
  );
  handledBy(
    withAnswerFlags(add('reject', 'say no to what a run waits for, and continue it')).option(
      '--note <text>',
      'why; the proposer is told',
    ),
    async () => (await handlers()).reject,
  );
  handledBy(
    add('merge', "take a run's commits into your branch").option('--force', 'also if the review flagged it'),
    async () => (await handlers()).merge,
  );
  handledBy(
    add('verify', "measure and guard a run's commits afresh, and check its records"),
    async () => (await import('../handlers/verify.js')).verify,
  );
}
