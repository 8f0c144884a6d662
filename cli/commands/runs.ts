import { type Command, Option } from 'commander';
import { handledBy, repeatable, withAgentFlags, withRunFlags } from '../command.js';
import { addTeamCommands } from './teams.js';

const EXAMPLES = `
Examples:
  kaizen run code-refactoring --scope src/api
  kaizen run --measure "npm run bench" --minimize ms --scope src --agent claude --max-usd 5

Without a profile, a run is autonomous, and its guards are the build, type check and tests that it finds.`;

const handlers = () => import('../handlers/runs.js');

/** For a command that answers a person's task. */
const withAnswerFlags = (command: Command): Command =>
  withAgentFlags(command.option('--task <id>', 'the task that you mean; nothing happens if it is no longer open'));

/** `run`, and the commands that act on one run: the latest, unless another is named. */
export function addRunCommands(program: Command): void {
  const run = program.command('run [profile]').description('improve the project, by a profile or by --measure');
  withRunFlags(run).option('--dry-run', 'say what the run would do, and estimate its time and money');
  handledBy(run.addHelpText('after', EXAMPLES), async () => (await handlers()).run);
  const add = (name: string, description: string) => program.command(`${name} [run]`).description(description);
  handledBy(add('status', 'show where a run is'), async () => (await handlers()).status);
  handledBy(
    withAgentFlags(add('resume', 'continue a paused or interrupted run, or print the report of an ended one')),
    async () => (await handlers()).resume,
  );
  handledBy(
    program
      .command('steer <wish...>')
      .description('give a run a wish, which its next brief has')
      .option('--run <run>', 'default: the latest'),
    async () => (await handlers()).steer,
  );
  handledBy(
    program
      .command('try')
      .description('for an agent command: try the edits in its copy; by default the guards and the measurer')
      .option('--guards', 'run the guards')
      .option('--guard <name>', 'run only this guard')
      .option('--measure', 'measure the KPIs')
      .option('--profile', 'find the hot spots'),
    async () => (await import('../handlers/try.js')).tryDraft,
  );
  handledBy(add('pause', 'interrupt a run, until `kaizen resume`'), async () => (await handlers()).pause);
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
  addTeamCommands(program);
  handledBy(
    add('discard', 'give a run up: end it, and delete its branch; its trail stays').option(
      '--force',
      'even if its branch has moved since',
    ),
    async () => (await handlers()).discard,
  );
  handledBy(
    add('verify', "measure and guard a run's commits afresh, and check its records"),
    async () => (await import('../handlers/verify.js')).verify,
  );
}

const examples = (...lines: string[]): string => ['\nExamples:', ...lines].join('\n  ');

/** The commands that answer a person's tasks, other than a yes or no. Without flags, each asks in the terminal. */
export function addReportCommands(program: Command): void {
  const report = program
    .command('report [values...]')
    .usage('[options] [run] [KPI=VALUE...]')
    .description('give the values that a run waits for, and continue it')
    .option('--file <csv>', "take the newest values in a spreadsheet's CSV; - is standard input")
    .option('--pick <row>', 'with --file: the date, label or number of the row or column to take')
    .addOption(new Option('--decimal <mark>', 'how 1,234 and 1.234 are to be read').choices(['point', 'comma']))
    .option('--confirm', 'take hybrid KPIs as they were measured, except those that you give')
    .option('--note <text>', 'what else you noticed; it goes to the trail and the next proposal')
    .addHelpText(
      'after',
      examples(
        'kaizen report lead_time=4,5 "errors=12 %" --note "Two people were ill"',
        'kaizen report --file weekly.csv',
      ),
    );
  handledBy(withAnswerFlags(report), async () => (await import('../handlers/report.js')).report);

  const setUp = program
    .command('set-up [run]')
    .alias('setup')
    .description('say which process a run is to improve, and by which KPIs')
    .option('--process <text>', 'the process, in a sentence or two')
    .option(
      '--document <path>',
      'an SOP, checklist or folder that may change; it need not exist (repeatable)',
      repeatable,
    )
    .option('--minimize <kpi[:unit]>', 'a KPI to lower (repeatable)', repeatable)
    .option('--maximize <kpi[:unit]>', 'a KPI to raise (repeatable)', repeatable)
    .option('--epsilon <amount>', 'the smallest gain that counts: a number, or a share such as 5%')
    .addHelpText(
      'after',
      examples('kaizen set-up --process "Approving invoices" --document sop.md --minimize lead_time:days'),
    );
  handledBy(withAnswerFlags(setUp), async () => (await import('../handlers/answering.js')).setUp);

  const propose = program
    .command('propose [run]')
    .description('supply the next change yourself, where a run has no model')
    .option('--file <copy>', 'a copy of the document with your change in it; - is standard input')
    .option('--document <path>', 'the document that it is a copy of, if kaizen cannot tell')
    .option('--title <text>', 'the change, in a line')
    .option('--why <text>', 'why it should help')
    .option('--plan <text>', 'who does what, from when')
    .option('--review <date>', 'when its effect will show: YYYY-MM-DD, or such as "3 weeks" (default: 2 weeks)')
    .option('--none <reason>', 'propose nothing in this iteration')
    .addHelpText(
      'after',
      examples('kaizen propose --file /tmp/sop.md --title "Approve small invoices at once" --review "3 weeks"'),
    );
  handledBy(propose, async () => (await import('../handlers/answering.js')).propose);
}
