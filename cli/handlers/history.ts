import { KaizenError } from '../../engine/errors.js';
import { type HistoryView, history } from '../../wiring/history.js';
import { type HistoryFormat, renderHistory } from '../../wiring/history-formats.js';
import type { Call } from '../command.js';
import { warn } from '../output.js';
import { fetchFleetRuns, type QueueFlags } from '../queue.js';

async function render(view: HistoryView, format: HistoryFormat, limit?: number): Promise<string> {
  if (format === 'html') return (await import('../../pages/index.js')).exportHtml(view, limit);
  return renderHistory(view, format, process.stdout.columns || undefined);
}

export async function showHistory(
  call: Call<QueueFlags & { all?: boolean; run?: string; format?: HistoryFormat; limit?: number }>,
): Promise<void> {
  const { all, run, limit, format = call.json ? 'json' : 'text' } = call.flags;
  if (call.json && format !== 'json')
    throw new KaizenError('usage', `--json and --format ${format} ask for two formats`, 'Leave one of them out.');
  if (all) await fetchFleetRuns(call.flags);
  const view = await history(call.cwd, { all, profile: call.args[0], run, limit });
  const text = await render(view, format, limit);
  process.stdout.write(`${text}\n`);
  // A table such as CSV has no place for damaged runs, so they go to stderr.
  if (!/^(text|md|json|html)$/.test(format))
    for (const { run_id, problem } of view.damaged) warn(`${run_id}: ${problem}`);
}
