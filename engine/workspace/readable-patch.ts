import { isUtf8 } from 'node:buffer';
import { clip, decodeText, plain, plural } from '../system/text.js';

/** Above this share of bytes that no text has, a file's content is not shown. */
const MAX_ODD_SHARE = 0.2;
/** Room for the line that says what was cut. */
const NOTE_CHARS = 80;
const MIN_LINE_CHARS = 200;

interface FilePatch {
  head: string[];
  lines: string[];
  chars: number;
}

/** A patch has one character for each byte here, since each file in it may have an encoding of its own. */
const bytesOf = (raw: string): Buffer => Buffer.from(raw, 'latin1');
const linesOf = (raw: string): string[] =>
  raw
    ? plain(decodeText(bytesOf(raw)))
        .replace(/\n$/, '')
        .split('\n')
    : [];

/** Git takes a file for binary only if it has a NUL near its start, and many small ones have none. */
function isText(raw: string): boolean {
  const ordinary = isUtf8(bytesOf(raw)) ? /[\t-\r -\xff]/g : /[\t-\r -~]/g;
  const content = raw.replace(/(?<=^|\n)(@@.*|\\ .*|[-+ ])/g, '');
  return content.replace(ordinary, '').length <= MAX_ODD_SHARE * content.length;
}

function fileOf(raw: string): FilePatch {
  const at = raw.indexOf('\n@@ ') + 1 || raw.length;
  const [head, hunks] = [linesOf(raw.slice(0, at)), raw.slice(at)];
  if (!isText(hunks)) head.push('Binary content is not shown');
  const lines = isText(hunks) ? linesOf(hunks) : [];
  return { head, lines, chars: [...head, ...lines].reduce((sum, line) => sum + line.length + 1, 0) };
}

function cut({ head, lines, chars }: FilePatch, share: number): string[] {
  if (chars <= share) return [...head, ...lines];
  // Where room is short, the first line alone names the file.
  const shown = head.join('\n').length + NOTE_CHARS < share ? [...head] : head.slice(0, 1);
  let [room, count] = [share - NOTE_CHARS - shown.join('\n').length, 0];
  for (const line of lines) {
    if (line.length >= room && room < MIN_LINE_CHARS) break;
    shown.push(clip(line, room));
    room -= line.length + 1;
    if (room >= -1) count++;
  }
  const rest = lines.slice(count);
  const [added, removed] = ['+', '-'].map((sign) => rest.filter((line) => line.startsWith(sign)).length);
  if (rest.length === 0) return shown;
  return [
    ...shown,
    `\\ Not shown: ${plural(rest.length, 'more line')} of this file (${added} added, ${removed} removed)`,
  ];
}

/**
 * A patch as text of about `maxChars`. Every file is named, small ones are whole, and large ones share the rest and
 * say how much of them is left out.
 */
export function readablePatch(patch: Buffer, maxChars: number): string {
  const files = patch
    .toString('latin1')
    .split(/(?<=\n)(?=diff --git )/)
    .map(fileOf);
  const shown = new Map<FilePatch, string>();
  let room = maxChars;
  for (const file of files.toSorted((a, b) => a.chars - b.chars)) {
    const text = cut(file, Math.floor(room / (files.length - shown.size))).join('\n');
    shown.set(file, text);
    room -= text.length + 1;
  }
  return files.map((file) => shown.get(file)).join('\n');
}
