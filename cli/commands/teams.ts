import type { Command } from 'commander';
import { handledBy, withMeasureFlags } from '../command.js';

const landing = () => import('../handlers/landing.js');

const withChoiceFlags = (command: Command): Command =>
  command
    .option('--pick <n,n>', 'only the commits of these iterations')
    .option('--force', 'even if the review flagged it');

export const withDestinationFlags = (command: Command): Command =>
  command
    .option('--remote <name>', 'where to push (default: the remote that your branch follows, or origin)')
    .option(
      '--base <branch>',
      "the branch to merge into (default: the one that yours follows, or the remote's default)",
    )
    .option('--draft', 'open the request as a draft')
    .option('--forge <name>', "github, gitlab or gitea, where the remote's URL does not tell")
    .option('--forge-url <url>', "the forge's home page, where the remote's URL does not lead to it");

/** The commands that bring a run's gains to a branch, and hold them there. */
export function addTeamCommands(program: Command): void {
  const merge = program.command('merge [run]').description("take a run's commits into your branch");
  handledBy(withChoiceFlags(merge), async () => (await landing()).merge);
  const pr = program.command('pr [run]').description("push a run's commits, and open or update their pull request");
  handledBy(withDestinationFlags(withChoiceFlags(pr)), async () => (await landing()).pr);
  const check = withMeasureFlags(program.command('check [profile]'))
    .description('for CI: fail if HEAD is worse than its merge base')
    .option('--epsilon <amount>', 'the smallest loss that counts: a number, or a share such as 2%')
    .option('--base <ref>', "what HEAD will be merged into (default: the request's target in CI, or the main branch)")
    .option('--markdown <file>', 'also write the result there; $GITHUB_STEP_SUMMARY gets it anyway');
  handledBy(check, async () => (await import('../handlers/check.js')).check);
}
