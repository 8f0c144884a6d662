import { explain } from '../../engine/errors.js';
import { columns, oneLine } from '../../engine/system/text.js';
import { formatNumber } from '../../engine/trail/history/words.js';
import { type Measured, measureAsConfigured, measureProject, measuringFolderOf } from '../../wiring/measure.js';
import { parseRunOptions } from '../../wiring/options.js';
import { showActivity } from '../activity.js';
import type { Call } from '../command.js';
import { EXIT, paint, print, say, warn } from '../output.js';

function describe({ kpis, units, hot_spots, time_in_scope }: Measured): string {
  const values = columns(
    Object.entries(kpis).map(([name, value]) => [name, formatNumber(value), units[name] ?? '']),
    [1],
  );
  const spots = hot_spots.map(({ file, line, function: name, kpi, value, note }) =>
    [formatNumber(value), kpi, `${file}:${line}`, [name, note].filter(Boolean).join(': ')].map((cell) =>
      oneLine(cell, 140),
    ),
  );
  const ranked = spots.length > 0 ? ['', paint('bold', 'Hot spots, worst first'), ...columns(spots, [0])] : [];
  const share = time_in_scope ? ['', time_in_scope] : [];
  return [...values.map((line) => paint(undefined, line)), ...ranked, ...share].join('\n');
}

export async function measure(call: Call): Promise<void> {
  const options = parseRunOptions({ ...call.flags, profile: call.args[0] });
  const hide = showActivity(measuringFolderOf(call.cwd));
  const measured = await measureProject(call.cwd, options).finally(hide);
  for (const warning of measured.warnings) warn(warning);
  print(call, measured, () => describe(measured));
}

/** Keeps to the measurer contract: JSON on stdout, or JSON on stderr and exit code 1. */
export async function measurer({ cwd, args: [path = ''] }: Call): Promise<void> {
  try {
    print({ json: true }, await measureAsConfigured(cwd, path), () => '');
  } catch (error) {
    say(JSON.stringify({ error: explain(error).message, partial_kpis: {}, recoverable: false }));
    process.exitCode = EXIT.failed;
  }
}
