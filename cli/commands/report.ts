import { type Command, Option } from 'commander';
import { handledBy, repeatable } from '../command.js';
import { withAnswerFlags } from './runs.js';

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
  handledBy(withAnswerFlags(setUp), async () => (await import('../handlers/set-up.js')).setUp);

  const propose = program
    .command('propose [run]')
    .description('supply the next change yourself, where a run has no model')
    .option('--file <copy>', 'a copy of the document with your change in it; - is standard input')
    .option('--document <path>', 'the document that it is a copy of, where that is not plain')
    .option('--title <text>', 'the change, in a line')
    .option('--why <text>', 'why it should help')
    .option('--plan <text>', 'who does what, from when')
    .option('--review <date>', 'when its effect will show: YYYY-MM-DD, or such as "3 weeks" (default: 2 weeks)')
    .option('--none <reason>', 'propose nothing in this iteration')
    .addHelpText(
      'after',
      examples('kaizen propose --file /tmp/sop.md --title "Approve small invoices at once" --review "3 weeks"'),
    );
  handledBy(propose, async () => (await import('../handlers/propose.js')).propose);
}
