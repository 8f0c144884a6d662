import { z } from 'zod';
import { keyOf, type PlacedFrame, type PlacedStack } from './hot-spots.js';
import { totalOf } from './stacks.js';

/** A flame graph, small enough to store and to put in a page. */
export const flameSchema = z.object({
  /** Each function's name, its file and line, and whether it is in scope. */
  functions: z.array(z.tuple([z.string(), z.string(), z.boolean()])),
  /** Each box's depth, function and percent of the time. A box comes before those that it calls. */
  boxes: z.array(z.tuple([z.int().min(0), z.int().min(0), z.number().min(0)])),
});
export type Flame = z.infer<typeof flameSchema>;

interface Box {
  frame: PlacedFrame;
  weight: number;
  calls: Map<string, Box>;
}

const DEEPEST = 30;
const SMALLEST_SHARE = 0.002;

/**
 * Leaves out what a reader would have to scroll past: the runtime's frames above the project's first, the middle of a
 * long way through dependencies, and recursion, which goes back to the function's first box.
 */
function shortened(frames: PlacedFrame[]): PlacedFrame[] {
  const isOutside = (index: number) => frames[index]?.place === 'outside';
  const first = frames.findIndex(({ place }) => place !== 'outside');
  if (first < 0) return [{ name: '(runtime and dependencies)', file: '', place: 'outside' }, ...frames.slice(-1)];
  const path: PlacedFrame[] = [];
  for (const [index, frame] of frames.entries()) {
    if (index < first || [index - 1, index, index + 1].every(isOutside)) continue;
    const isSame = ({ name, file, line }: PlacedFrame) =>
      name === frame.name && file === frame.file && line === frame.line;
    const earlier = frame.place === 'outside' ? -1 : path.findIndex(isSame);
    if (earlier < 0) path.push(frame);
    else path.length = earlier + 1;
  }
  return path.slice(0, DEEPEST);
}

export function flameOf(stacks: readonly PlacedStack[]): Flame {
  const top = new Map<string, Box>();
  for (const { frames, weight } of stacks) {
    let level = top;
    for (const frame of shortened(frames)) {
      const box = level.get(keyOf(frame)) ?? { frame, weight: 0, calls: new Map() };
      level.set(keyOf(frame), box);
      box.weight += weight;
      level = box.calls;
    }
  }
  const flame: Flame = { functions: [], boxes: [] };
  const [total, numbers] = [totalOf(stacks), new Map<string, number>()];
  const list = (level: Map<string, Box>, depth: number) => {
    for (const [key, { frame, weight, calls }] of level) {
      if (weight < total * SMALLEST_SHARE) continue;
      const { name, file, line, place } = frame;
      const where = file && line ? `${file}:${line}` : file;
      const number = numbers.get(key) ?? flame.functions.push([name, where, place === 'scope']) - 1;
      numbers.set(key, number);
      flame.boxes.push([depth, number, Math.floor((10_000 * weight) / total) / 100]);
      list(calls, depth + 1);
    }
  };
  list(top, 0);
  return flame;
}
