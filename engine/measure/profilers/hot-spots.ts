import { clip } from '../../system/text.js';
import type { HotSpot } from '../contract.js';
import { addTo, type Frame, largestFirst, percentOf, type Stack, totalOf } from './stacks.js';

/** A frame whose file has no absolute path any more. */
export interface PlacedFrame extends Frame {
  place: 'scope' | 'project' | 'outside';
}

export interface PlacedStack extends Stack {
  frames: PlacedFrame[];
}

interface Charged {
  frame: PlacedFrame;
  weight: number;
  lines: Map<number, number>;
  /** The functions outside the scope that it called. */
  calls: Map<string, number>;
}

const MOST = { spots: 12, lines: 3, calls: 2 };
/** In percent. Less is within what sampling gets wrong. */
const SMALLEST = 0.5;

export const keyOf = ({ name, file, line }: Frame): string => `${name}\0${file}\0${line}`;

function noteOn({ weight, lines, calls }: Charged, total: number): string {
  const largest = <Key>(counts: Map<Key, number>, most: number) =>
    largestFirst(counts)
      .slice(0, most)
      .filter(([, part]) => part >= weight / 10 && percentOf(part, total) >= SMALLEST)
      .map(([key, part]) => [key, `${percentOf(part, total)}%`]);
  return [
    `${percentOf(weight, total)}% of the time`,
    largest(lines, MOST.lines)
      .map(([line, share]) => `line ${line}: ${share}`)
      .join(', '),
    largest(calls, MOST.calls)
      .map(([name, share]) => `${share} in ${name}`)
      .join(', '),
  ]
    .filter(Boolean)
    .join('; ');
}

/** Charges each stack to its innermost function in scope, since that is the one that a proposal can change. */
export function hotSpotsOf(stacks: readonly PlacedStack[], kpi: string) {
  const functions = new Map<string, Charged>();
  for (const { frames, weight } of stacks) {
    const index = frames.findLastIndex(({ place }) => place === 'scope');
    const [frame, called] = [frames[index], frames[index + 1]];
    if (!frame) continue;
    const charged = functions.get(keyOf(frame)) ?? { frame, weight: 0, lines: new Map(), calls: new Map() };
    functions.set(keyOf(frame), charged);
    charged.weight += weight;
    if (frame.at) addTo(charged.lines, frame.at, weight);
    if (called) addTo(charged.calls, clip(called.name, 30), weight);
  }
  const [total, all] = [totalOf(stacks), [...functions.values()].sort((a, b) => b.weight - a.weight)];
  const hot_spots = all.slice(0, MOST.spots).map(
    (charged): HotSpot => ({
      file: charged.frame.file,
      line: charged.frame.line ?? largestFirst(charged.lines)[0]?.[0] ?? 1,
      function: charged.frame.name,
      kpi,
      value: percentOf(charged.weight, total),
      note: noteOn(charged, total),
    }),
  );
  return {
    hot_spots: hot_spots.filter(({ value }) => value >= SMALLEST),
    in_scope_percent: percentOf(totalOf(all), total),
  };
}
