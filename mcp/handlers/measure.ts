import { hotSpotLines } from '../../engine/loop/briefs/parts.js';
import { formatNumber } from '../../engine/ratchet/index.js';
import { clip } from '../../engine/system/text.js';
import { describeNoise, sampleNoise } from '../../wiring/design/try-out.js';
import { measureProject } from '../../wiring/measure.js';
import type { RunOptions } from '../../wiring/options.js';
import type { Call, Reply } from '../call.js';
import type { MeasureInput } from '../tools/project.js';
import { patiently, stillWorking } from '../waiting.js';
import { runOptionsOf } from './options.js';

const MAX = { spots: 20, warnings: 10, text: 300 };

async function measureNoise(options: RunOptions, samples: number, call: Call): Promise<Reply> {
  const noise = await patiently(call, ['noise', options, samples], (signal) =>
    sampleNoise(samples, async () => (await measureProject(call.cwd, options, signal)).kpis),
  );
  if (!noise) return stillWorking('kaizen_measure', 'The measurer is still running.');
  const all = Object.entries(noise);
  const kpis = Object.fromEntries(all.map(([name, { median }]) => [name, median]));
  return {
    text: all.map(([name, seen]) => describeNoise(name, seen)).join('\n'),
    data: { status: 'done', kpis, noise },
  };
}

export async function measure({ samples, ...input }: MeasureInput, call: Call): Promise<Reply> {
  const options = runOptionsOf(call.cwd, input);
  call.progress('Measuring');
  if (samples) return measureNoise(options, samples, call);
  const measured = await patiently(call, ['measure', options], (signal) => measureProject(call.cwd, options, signal));
  if (!measured) return stillWorking('kaizen_measure', 'The measurer is still running.');
  const { profile, scope, kpis, units } = measured;
  const spots = measured.hot_spots
    .slice(0, MAX.spots)
    .map((spot) => ({ ...spot, note: spot.note && clip(spot.note, MAX.text) }));
  const warnings = measured.warnings.slice(0, MAX.warnings).map((text) => clip(text, MAX.text));
  const lines = [
    ...Object.entries(kpis).map(([name, value]) => `${name}: ${formatNumber(value)} ${units[name] ?? ''}`.trimEnd()),
    ...(spots.length > 0 ? ['', 'Hot spots, worst first:', ...hotSpotLines(spots)] : []),
    ...warnings.map((text) => `Warning: ${text}`),
  ];
  return { text: lines.join('\n'), data: { status: 'done', profile, scope, kpis, units, hot_spots: spots, warnings } };
}
