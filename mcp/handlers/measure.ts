import { formatNumber, hotSpotLines } from '../../engine/index.js';
import { followRunning, runningIn } from '../../engine/process/running.js';
import { describeSlow } from '../../engine/process/slow.js';
import { clip } from '../../engine/system/text.js';
import { describeNoise, sampleNoise } from '../../wiring/design/try-out.js';
import { measureProject, measuringFolderOf } from '../../wiring/measure.js';
import type { RunOptions } from '../../wiring/options.js';
import type { Call, Reply } from '../call.js';
import type { MeasureInput } from '../inputs.js';
import { startOrJoin, stillWorking } from '../waiting.js';
import { runOptionsOf } from './profiles.js';

const MAX = { spots: 20, warnings: 10, text: 300 };

function stillMeasuring(call: Call): Reply {
  const running = runningIn(measuringFolderOf(call.cwd));
  const why = running.map(describeSlow).join(' ') || 'The measurer is still running.';
  const { text, data } = stillWorking('kaizen_measure', why);
  return { text, data: { ...data, running } };
}

async function measureNoise(options: RunOptions, samples: number, call: Call): Promise<Reply> {
  const noise = await startOrJoin(call, ['noise', options, samples], (signal) =>
    sampleNoise(samples, async () => (await measureProject(call.cwd, options, signal, { profiles: false })).kpis),
  );
  if (!noise) return stillMeasuring(call);
  const all = Object.entries(noise);
  const kpis = Object.fromEntries(all.map(([name, { median }]) => [name, median]));
  return {
    text: all.map(([name, seen]) => describeNoise(name, seen)).join('\n'),
    data: { status: 'done', kpis, noise },
  };
}

async function measureNow(options: RunOptions, call: Call): Promise<Reply> {
  const measured = await startOrJoin(call, ['measure', options], (signal) => measureProject(call.cwd, options, signal));
  if (!measured) return stillMeasuring(call);
  const { profile, scope, kpis, units, time_in_scope } = measured;
  const spots = measured.hot_spots
    .slice(0, MAX.spots)
    .map((spot) => ({ ...spot, note: spot.note && clip(spot.note, MAX.text) }));
  const warnings = measured.warnings.slice(0, MAX.warnings).map((text) => clip(text, MAX.text));
  const lines = [
    ...Object.entries(kpis).map(([name, value]) => `${name}: ${formatNumber(value)} ${units[name] ?? ''}`.trimEnd()),
    ...(spots.length > 0 ? ['', 'Hot spots, worst first:', ...hotSpotLines(spots)] : []),
    ...(time_in_scope ? [time_in_scope] : []),
    ...warnings.map((text) => `Warning: ${text}`),
  ];
  return {
    text: lines.join('\n'),
    data: { status: 'done', profile, scope, kpis, units, hot_spots: spots, time_in_scope, warnings },
  };
}

export async function measure({ samples, ...input }: MeasureInput, call: Call): Promise<Reply> {
  const options = runOptionsOf(call.cwd, input);
  call.progress('Measuring');
  const unfollow = followRunning(measuringFolderOf(call.cwd), (all) =>
    call.progress(all.map(describeSlow).join(' ') || 'Measuring'),
  );
  return (samples ? measureNoise(options, samples, call) : measureNow(options, call)).finally(unfollow);
}
