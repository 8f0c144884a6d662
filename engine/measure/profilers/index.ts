// Finds where a benchmark's time goes. Nothing here gives a KPI's value, so a profiled sample cannot decide.
import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative } from 'node:path';
import { MeasurerFailure } from '../../errors.js';
import { redact } from '../../system/environment.js';
import { isInside, remove } from '../../system/files.js';
import { lastLines, oneLine } from '../../system/text.js';
import type { Subject } from '../../workspace/workspace.js';
import type { HotSpot } from '../contract.js';
import type { Measurer, Target } from '../measurer.js';
import { convert, type Units, unitOf } from '../output/units.js';
import { profileByCommand } from './command.js';
import { type Flame, flameOf } from './flame.js';
import { hotSpotsOf, type PlacedFrame, type PlacedStack } from './hot-spots.js';
import { profileRuntimes, runtimesFor } from './runtimes.js';
import { addTo, type Frame, largestFirst, type Stack } from './stacks.js';

export interface TimeProfile {
  /** The largest first. */
  hot_spots: HotSpot[];
  in_scope_percent: number;
  flame: Flame;
  problem?: undefined;
}

export interface NoProfile {
  /** Whole sentences, with the fix. */
  problem: string;
  /** Nobody asked for a profile, and none was to be expected, so this is no cause for a warning. */
  isExpected?: boolean;
}

const SPEED = /(^|_)((run)?time|duration|latency|elapsed|ops|hz|throughput|per_s(ec(ond)?)?)($|_)|\/s(ec)?$/i;
const DEPENDENCY = /^.*(?:^|\/)(?:node_modules|site-packages|dist-packages)\//;
const OTHERWISE = 'set measurement.profiler to a command that gives folded stacks or pprof, or to off';

/** The KPI that hot spots are named for, unless there is to be no profile. `units` are those that were printed. */
export function profiledKpi({ config, isExact }: Measurer, units: Units = {}): string | undefined {
  const { profiler } = config.measurement;
  if (profiler === 'off' || (isExact && typeof profiler !== 'object')) return undefined;
  const kpis = config.kpis.toSorted((a, b) => Number(a.observational) - Number(b.observational));
  const isTime = (unit = '') => convert(1, unit, 'ms') !== undefined;
  const timed = kpis.find(
    (kpi) =>
      isTime(unitOf(kpi)) ||
      isTime(kpi.unit || kpi.name) ||
      isTime(units[kpi.name]) ||
      SPEED.test(kpi.unit || kpi.name),
  );
  return (timed ?? (profiler && kpis[0]))?.name;
}

/** Says where a frame's file is, and removes this machine's folders from it. */
function placer({ root, files }: Subject): (frame: Frame) => PlacedFrame {
  const [roots, scope] = [[root, realpathSync(root)], new Set(files)];
  const placeOf = (path: string): Pick<PlacedFrame, 'file' | 'place'> => {
    const top = isAbsolute(path) && roots.find((each) => isInside(each, path));
    const own = top && relative(top, path);
    if (own && scope.has(own)) return { file: own, place: 'scope' };
    if (DEPENDENCY.test(path)) return { file: path.replace(DEPENDENCY, ''), place: 'outside' };
    if (own) return { file: own, place: 'project' };
    return {
      file: path.startsWith('node:') ? path : oneLine(path.split('/').slice(-2).join('/'), 120),
      place: 'outside',
    };
  };
  const [places, names] = [new Map<string, ReturnType<typeof placeOf>>(), new Map<string, string>()];
  return (frame) => {
    const place = places.get(frame.file) ?? placeOf(frame.file);
    const name = names.get(frame.name) ?? oneLine(redact(frame.name).replace(/(?<![\w.])\/(?:[\w.@-]+\/)+/g, ''), 120);
    places.set(frame.file, place);
    names.set(frame.name, name);
    return { ...frame, ...place, name };
  };
}

function nothingInScope(stacks: PlacedStack[]): NoProfile {
  const files = new Map<string, number>();
  for (const { frames, weight } of stacks) {
    const { file } = frames.findLast(({ place }) => place === 'project') ?? {};
    if (file) addTo(files, file, weight);
  }
  const busiest = largestFirst(files)[0]?.[0];
  const where = busiest ? ` The busiest file of the project is ${busiest}.` : '';
  return {
    problem: `There are no hot spots: the profile shows next to no time in the scope.${where} Have the benchmark run the scope for longer, build with source maps, or set measurement.profiler to off.`,
  };
}

/** Runs the benchmark once under a profiler. */
export async function takeProfile(measurer: Measurer, target: Target, kpi: string): Promise<TimeProfile | NoProfile> {
  const { profiler } = measurer.config.measurement;
  const command = typeof profiler === 'object' ? profiler.command : undefined;
  const subject = await measurer.subject(target);
  const runtimes = runtimesFor(subject.files);
  const noRuntime = (why: string): NoProfile => ({
    problem: `There are no hot spots: ${why}. For them, ${OTHERWISE}.`,
    isExpected: !profiler,
  });
  if (!command && runtimes.length === 0) return noRuntime('the scope has no JavaScript, TypeScript or Python');
  const place = placer(subject);
  const isInScope = (file: string) => place({ name: '', file }).place === 'scope';
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-profile-'));
  let processes: Stack[][];
  try {
    processes = command
      ? [await profileByCommand(command, subject, folder, target.timeoutMs)]
      : await profileRuntimes(runtimes, measurer, target, { folder, isInScope });
  } catch (error) {
    if (!(error instanceof MeasurerFailure)) throw error;
    const what = command ? `measurement.profiler ran, and ${error.message}` : `under the profiler, ${error.message}`;
    const output = oneLine(lastLines(error.output, 3), 200);
    const fix = error.timedOut ? 'Raise measurement.timeout if it needs longer' : 'Make it work by hand';
    return {
      problem: `There are no hot spots: ${what}${output && ` (${output})`}. ${fix}, or set measurement.profiler to off.`,
    };
  } finally {
    remove(folder);
  }
  if (processes.length === 0) return noRuntime('the benchmark started no Node or Python that kaizen could profile');
  const placed = processes.map((stacks) => stacks.map(({ frames, weight }) => ({ frames: frames.map(place), weight })));
  // The others only start or wait for these, as npm does.
  const stacks = placed.filter((own) => own.some(({ frames }) => frames.some((each) => each.place === 'scope'))).flat();
  const found = hotSpotsOf(stacks, kpi);
  return found.hot_spots.length > 0 ? { ...found, flame: flameOf(stacks) } : nothingInScope(placed.flat());
}

export const describeShare = (percent: number): string =>
  `${percent}% of the benchmark's time is in scope, with what it calls. A profiled hot spot's value is its share of all the time, in percent.`;
