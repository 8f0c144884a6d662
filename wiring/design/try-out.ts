import { sourceOf } from '../../engine/measure/builtin.js';
import { configOf } from '../../engine/measure/config.js';
import { measureOnce } from '../../engine/measure/once.js';
import type { Profile } from '../../engine/profile/index.js';
import { formatNumber, median, type Values } from '../../engine/ratchet/index.js';
import { liveFiles } from '../../engine/workspace/project.js';
import { Scope } from '../../engine/workspace/scope.js';
import { measurers } from '../toolkit.js';

export const SAMPLES = 7;
const VERY_NOISY_PERCENT = 10;
/** Sampling stops after this long, once there are enough samples to show a spread. */
const TIME_LIMIT = { ms: 120_000, samples: 3 };

/** What several measurements of the same files showed of one KPI. */
export interface Noise {
  samples: number[];
  median: number;
  noisy: boolean;
  /** As a profile writes it. */
  epsilon: string;
}

/** Rounds up to one significant digit, since a few samples do not justify more. */
function roundedUp(value: number): number {
  const step = 10 ** Math.floor(Math.log10(value));
  return Number((Math.ceil(value / step - 1e-9) * step).toPrecision(1));
}

/**
 * Suggests as epsilon the range of the samples without the highest and the lowest, which a cold cache or a busy moment
 * may have caused. For seven samples that is about one and a half standard deviations.
 */
export function noiseOf(samples: number[]): Noise {
  const sorted = samples.toSorted((a, b) => a - b);
  const range = (cut: number) => (sorted.at(-1 - cut) ?? 0) - (sorted[cut] ?? 0);
  const spread = (samples.length >= 5 && range(1)) || range(0) / 2;
  const middle = median(samples);
  if (spread === 0) return { samples, median: middle, noisy: false, epsilon: '0' };
  // Near zero, a share of the value means nothing.
  const epsilon =
    Math.abs(middle) > spread ? `${roundedUp((100 * spread) / Math.abs(middle))}%` : String(roundedUp(spread));
  return { samples, median: middle, noisy: true, epsilon };
}

/** Measures the same files up to `samples` times, and says how each KPI varied. */
export async function sampleNoise(
  samples: number,
  measure: (count: number) => Promise<Values>,
): Promise<Record<string, Noise>> {
  const taken: Values[] = [];
  const end = performance.now() + TIME_LIMIT.ms;
  while (taken.length < samples && (taken.length < TIME_LIMIT.samples || performance.now() < end))
    taken.push(await measure(taken.length + 1));
  const names = [...new Set(taken.flatMap(Object.keys))];
  return Object.fromEntries(names.map((name) => [name, noiseOf(taken.flatMap((values) => values[name] ?? []))]));
}

export function describeNoise(name: string, { noisy, median: middle, epsilon }: Noise): string {
  if (!noisy) return `${name} is ${formatNumber(middle)} each time, so any gain is real; suggested epsilon: 0`;
  const isVeryNoisy = !(epsilon.endsWith('%') && Number.parseFloat(epsilon) <= VERY_NOISY_PERCENT);
  const hint = '. That is very noisy, so only large gains will show; a longer benchmark or a quieter machine helps.';
  return `${name} varies around ${formatNumber(middle)}; suggested epsilon: ${epsilon}${isVeryNoisy ? hint : ''}`;
}

interface Trial {
  project: string;
  /** Where the profile will be saved. */
  folder: string;
  samples: number;
  onSample(count: number, values: Values): void;
}

/**
 * Measures the project several times with a profile that is not saved yet. Skipped if that needs a person or a model.
 */
export async function tryOut(
  profile: Profile,
  { project, folder, samples, onSample }: Trial,
): Promise<Record<string, Noise>> {
  const source = sourceOf(profile, measurers);
  if (source === 'generate' || source.kind === 'reported' || samples === 0) return {};
  const config = configOf(source, profile, { project, profile_dir: folder });
  return sampleNoise(samples, async (count) => {
    const { kpis } = await measureOnce({ config, folder, root: project }, measurers);
    const own = Object.fromEntries(
      Object.entries(kpis).filter(([name]) => profile.kpis.some((kpi) => kpi.name === name)),
    );
    onSample(count, own);
    return own;
  });
}

/** A scope that matches nothing is usually a typo, but the files may also be yet to come. */
export async function scopeWarnings({ mutation_targets: targets }: Profile, project: string): Promise<string[]> {
  const files = await liveFiles(project, new Scope(targets));
  return targets.defaults.flatMap((pattern) => {
    const scope = new Scope({ ...targets, defaults: [pattern] });
    return files.some((path) => scope.allows(path)) ? [] : `The scope ${pattern} matches no file here that may change.`;
  });
}
