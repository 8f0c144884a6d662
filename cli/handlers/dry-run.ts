import { duration } from '../../engine/process/slow.js';
import { columns, oneLine, plural } from '../../engine/system/text.js';
import { type DryRun, dryRunOf } from '../../wiring/dry-run.js';
import { measuringFolderOf } from '../../wiring/measure.js';
import type { RunOptions } from '../../wiring/options.js';
import { showActivity } from '../activity.js';
import type { Call } from '../command.js';
import { print, warn } from '../output.js';

function describe(run: DryRun): string {
  const { estimate, limits, until, iteration_budget: budget, models } = run;
  const ends = [
    budget > 0 && `after ${plural(budget, 'iteration')}`,
    run.keep_going ? 'when no hot spot is left' : `after ${run.patience} in a row without a gain`,
    until && `by ${new Date(until).toTimeString().slice(0, 5)}`,
    limits.minutes && `after ${limits.minutes} min`,
    limits.usd && `at $${limits.usd}`,
    limits.tokens && `at ${limits.tokens} tokens`,
  ];
  const rows = [
    [
      'Profile',
      `${run.profile}, ${run.autonomy}, ${run.workspace === 'worktree' ? 'in a worktree of its own' : 'in place'}`,
    ],
    ['May change', `${run.scope.join(', ')} (${plural(run.files, 'file')})`],
    ['KPIs', run.kpis.map(({ name, direction }) => `${direction} ${name}`).join(', ')],
    ['Measured by', run.measurer],
    ['Must pass', run.guards.join(', ') || 'nothing: there is no guard'],
    ['Agent', run.agent + (models ? ` (${[...new Set(Object.values(models))].join(', ')})` : '')],
    ['Ends', ends.filter(Boolean).join(', or ')],
    ['Time', estimate.minutes === null ? 'unknown' : `about ${duration(Math.ceil(estimate.minutes * 60))}`],
    ['Cost', estimate.usd === null ? 'unknown' : estimate.usd === 0 ? 'nothing' : `about $${estimate.usd.toFixed(2)}`],
    ['Based on', run.basis],
  ];
  const table = columns(rows.map((row) => row.map((cell) => oneLine(cell, 400))));
  return ['Nothing was started. The run would be:', '', ...table].join('\n');
}

export async function dryRun(call: Call, options: RunOptions): Promise<void> {
  const run = await dryRunOf(call.cwd, options).finally(showActivity(measuringFolderOf(call.cwd)));
  for (const warning of run.warnings) warn(warning);
  print(call, run, () => describe(run));
}
