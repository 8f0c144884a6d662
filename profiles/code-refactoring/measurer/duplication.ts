import type { MeasuredFile } from './facts.js';
import { BLOCK_LINES } from './lines.js';

/** A stretch of one file that is covered by repeated blocks. */
export interface Clone {
  file: MeasuredFile;
  /** Among the file's lines of code. */
  index: number;
  lines: number;
}

function repeatedBlocks(files: readonly MeasuredFile[]): Set<number> {
  const all = new Float64Array(files.reduce((total, { facts }) => total + facts.code.blocks.length, 0));
  let at = 0;
  for (const { facts } of files) {
    all.set(facts.code.blocks, at);
    at += facts.code.blocks.length;
  }
  // Sorting a typed array is quicker than counting in a Map, and takes a fraction of the memory.
  all.sort();
  return new Set(all.filter((hash, index) => hash !== 0 && hash === all[index + 1]));
}

/** Every copy counts, the first too. Clones never overlap. */
export function findClones(files: readonly MeasuredFile[]): Clone[] {
  const repeated = repeatedBlocks(files);
  const clones: Clone[] = [];
  for (const file of files) {
    let open: Clone | undefined;
    file.facts.code.blocks.forEach((hash, index) => {
      if (!repeated.has(hash)) return;
      if (open && index < open.index + open.lines) {
        open.lines = index + BLOCK_LINES - open.index;
      } else {
        open = { file, index, lines: BLOCK_LINES };
        clones.push(open);
      }
    });
  }
  return clones;
}

/** The other places where a clone's first block is, each with the clone that it lies in. */
export function copiesOf(clone: Clone, clones: readonly Clone[]): { within: Clone; line: number }[] {
  const hash = clone.file.facts.code.blocks[clone.index] ?? 0;
  return clones.flatMap((within) => {
    const { blocks, numbers } = within.file.facts.code;
    const from = within === clone ? within.index + 1 : within.index;
    const offset = blocks.subarray(from, within.index + within.lines).indexOf(hash);
    return offset < 0 ? [] : [{ within, line: numbers[from + offset] ?? 1 }];
  });
}
