import { dirname, resolve } from 'node:path';
import { explain, KaizenError } from '../../engine/errors.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import { measureOnce } from '../../engine/measure/once.js';
import { formatNumber } from '../../engine/ratchet/index.js';
import { readJson } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { columns } from '../../engine/trail/report.js';
import { type Measured, measureProject, measuringFolderOf } from '../../wiring/measure.js';
import { parseRunOptions } from '../../wiring/options.js';
import { measurers } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { EXIT, paint, print, say, warn } from '../output.js';
import { showActivity } from '../progress.js';

function describe({ kpis, units, hot_spots }: Measured): string {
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
  return [...values.map((line) => paint(undefined, line)), ...ranked].join('\n');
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
    const config = readJson(resolve(path)) as MeasurerConfig | undefined;
    if (!config?.measurer) throw new KaizenError('usage', `${path} is not the config.json of a run`);
    if (config.measurer.kind === 'reported') throw new KaizenError('usage', "this run's KPIs come from a person");
    print(
      { json: true },
      await measureOnce({ config, folder: dirname(resolve(path)), root: cwd }, measurers),
      () => '',
    );
  } catch (error) {
    say(JSON.stringify({ error: explain(error).message, partial_kpis: {}, recoverable: false }));
    process.exitCode = EXIT.failed;
  }
}
