export interface Span {
  start: number;
  end: number;
}

/** The lines of a file that hold code, as duplication sees them. */
export interface CodeLines {
  /** Each one's line number in the file. */
  numbers: Uint32Array;
  /** A 52-bit hash of the block that starts at each line, or 0 where no block that counts starts. */
  blocks: Float64Array;
}

export const BLOCK_LINES = 6;
/** A run of closing brackets is not a copy of anything. */
const MIN_LINES_WITH_WORDS = 3;
const NEWLINE = 10;
const SPACE = 32;
const SEMICOLON = 59;

const isWordCharacter = (code: number) =>
  (code >= 48 && code <= 57) || ((code | 32) >= 97 && (code | 32) <= 122) || code > 127;

interface LineHash {
  number: number;
  low: number;
  high: number;
  hasWords: boolean;
}

/** Overwrites the spans with spaces, so that all else keeps its line and offset. They are ordered by their start. */
export function blankOut(text: string, spans: readonly Span[]): string {
  let result = '';
  let at = 0;
  for (const { start, end } of spans) {
    if (end <= at) continue;
    const from = Math.max(at, start);
    result += text.slice(at, from) + text.slice(from, end).replace(/[^\n]+/g, (run) => ' '.repeat(run.length));
    at = end;
  }
  return result + text.slice(at);
}

function hashLines(code: string): LineHash[] {
  const lines: LineHash[] = [];
  let line = { number: 1, low: 0, high: 0, hasWords: false };
  for (let at = 0; at <= code.length; at++) {
    const character = at < code.length ? code.charCodeAt(at) : NEWLINE;
    if (character === NEWLINE) {
      if (line.low !== 0 || line.high !== 0) lines.push(line);
      line = { number: line.number + 1, low: 0, high: 0, hasWords: false };
    } else if (character > SPACE && character !== SEMICOLON) {
      line.low = mixLow(line.low, character);
      line.high = mixHigh(line.high, character);
      line.hasWords ||= isWordCharacter(character);
    }
  }
  return lines;
}

function mixLow(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixHigh(hash: number, value: number): number {
  const product = Math.imul(hash + value, 0x85ebca6b);
  return product ^ (product >>> 13);
}

function hashBlock(lines: readonly LineHash[]): number {
  let [low, high, withWords] = [1, 1, 0];
  for (const line of lines) {
    low = mixLow(low, line.low);
    high = mixHigh(high, line.high);
    if (line.hasWords) withWords++;
  }
  return withWords < MIN_LINES_WITH_WORDS ? 0 : (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/** `ignored` is the comments and imports. White space and semicolons never tell two lines apart. */
export function codeLines(text: string, ignored: readonly Span[]): CodeLines {
  const lines = hashLines(blankOut(text, ignored));
  const blocks = new Float64Array(Math.max(0, lines.length - BLOCK_LINES + 1));
  const lastStart = new Map<number, number>();
  for (let start = 0; start < blocks.length; start++) {
    const hash = hashBlock(lines.slice(start, start + BLOCK_LINES));
    // Seven equal lines are not two copies of six.
    if (start - (lastStart.get(hash) ?? -BLOCK_LINES) < BLOCK_LINES) continue;
    lastStart.set(hash, start);
    blocks[start] = hash;
  }
  return { numbers: Uint32Array.from(lines, (line) => line.number), blocks };
}
