// Folded stacks: `main;parse;scan 120`. Each tool has its own way to put a file and a line into a frame.
import type { Frame, Stack } from './stacks.js';

const FILE = String.raw`(?<file>[^\s():]+\.[A-Za-z]\w{0,9})`;
const LINE = String.raw`:(?<at>\d+)(?::\d+)?`;
const SPELLINGS = [
  // py-spy: `scan (src/lex.py:12)`
  String.raw`(?<name>.+) \((?<file>[^():]+\.[A-Za-z]\w{0,9})(?:${LINE})?\)`,
  // Austin: `src/lex.py:scan:12`
  String.raw`${FILE}:(?<name>[^\d:][^:]*)(?:${LINE})?`,
  // rbspy: `scan - lib/lex.rb:12`, and others with a space, a colon or an @.
  `(?<name>.+?)(?: - | at |[ @:])(?:file://)?${FILE}${LINE}`,
  `${FILE}${LINE}`,
].map((pattern) => new RegExp(`^${pattern}$`));
const LONGEST_FRAME = 500;

function frameOf(written: string): Frame {
  // FlameGraph's scripts mark kernel, inlined and compiled frames at the end.
  const text = written
    .slice(0, LONGEST_FRAME)
    .trim()
    .replace(/_\[\w\]$/, '');
  const parts = SPELLINGS.map((spelling) => spelling.exec(text)?.groups).find(Boolean);
  if (!parts) return { name: text, file: '' };
  return { name: parts.name ?? '(anonymous)', file: parts.file ?? '', at: Number(parts.at) || undefined };
}

/** Passes over other lines, such as the benchmark's own output. */
export function readFolded(text: string): Stack[] {
  const known = new Map<string, Frame>();
  const frame = (written: string) => {
    const found = known.get(written) ?? frameOf(written);
    known.set(written, found);
    return found;
  };
  const stacks = text.split('\n').flatMap((whole) => {
    const line = whole.trim();
    const space = line.lastIndexOf(' ');
    const count = line.slice(space + 1);
    if (space < 1 || !/^\d{1,18}(\.\d+)?$/.test(count) || Number(count) === 0) return [];
    return { frames: line.slice(0, space).split(';').map(frame), weight: Number(count) };
  });
  // A line such as `checksum 1234` looks like a stack of one frame, so one counts only if it names a file or a caller.
  const callers = new Set(stacks.flatMap(({ frames }) => (frames.length > 1 ? frames.slice(0, 1) : [])));
  const isBare = callers.size === 0 && !stacks.some(({ frames }) => frames[0]?.file);
  return stacks.filter(
    ({ frames: [first] }) =>
      first && (first.file || callers.has(first) || (isBare && /^[\w.]+(::\w+)*$/.test(first.name))),
  );
}
