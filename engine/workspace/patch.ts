import { createHash } from 'node:crypto';
import { sha256 } from '../system/files.js';
import type { FileChange } from './change.js';
import { countLines, type DiffStep, endOf, lineDiff, linesAway } from './line-diff.js';

const CONTEXT = 3;
const NEWLINE = 10;
const EMPTY = Buffer.alloc(0);
const NO_NEWLINE = Buffer.from('\\ No newline at end of file\n');
const HASHED_AT_ONCE = 1 << 16;
const known = new WeakMap<FileChange, DiffStep[]>();

const isBinaryChange = ({ before, after }: FileChange): boolean =>
  [before, after].some((bytes) => bytes?.subarray(0, 8000).includes(0));

/** The removed and added lines. A binary file has none. */
export function stepsOf(change: FileChange): DiffStep[] {
  if (isBinaryChange(change)) return [];
  const steps = known.get(change) ?? lineDiff(change.before ?? EMPTY, change.after ?? EMPTY);
  known.set(change, steps);
  return steps;
}

const isOpen = (bytes: Buffer): boolean => bytes.length > 0 && bytes.at(-1) !== NEWLINE;

/** Each line with the sign before it and a line end behind. Bytes stay bytes, so a patch is exact in any encoding. */
function marked(sign: string, bytes: Buffer): Buffer {
  const lines = Buffer.alloc(bytes.length + countLines(bytes) + Number(isOpen(bytes)), NEWLINE);
  const mark = sign.charCodeAt(0);
  for (let from = 0, to = 0; from < bytes.length; from++) {
    if (from === 0 || bytes[from - 1] === NEWLINE) lines[to++] = mark;
    lines[to++] = bytes[from] ?? 0;
  }
  return lines;
}

/** Steps whose context would meet share a hunk. */
function grouped(before: Buffer, steps: readonly DiffStep[]): { from: number; to: number; steps: DiffStep[] }[] {
  const hunks: ReturnType<typeof grouped> = [];
  for (const step of steps) {
    const [from, to] = [linesAway(before, step.old, -CONTEXT), linesAway(before, endOf(step), CONTEXT)];
    const last = hunks.at(-1);
    if (last && from <= last.to) Object.assign(last, { to }).steps.push(step);
    else hunks.push({ from, to, steps: [step] });
  }
  return hunks;
}

function hunksOf(change: FileChange): Buffer[] {
  const before = change.before ?? EMPTY;
  const range = (above: number, count: number) => `${count === 0 ? above : above + 1},${count}`;
  let [at, oldAbove, newAbove] = [0, 0, 0];
  return grouped(before, stepsOf(change)).flatMap(({ from, to, steps }) => {
    const skipped = countLines(before.subarray(at, from));
    const parts: { sign: string; bytes: Buffer }[] = [];
    at = from;
    for (const step of steps) {
      parts.push({ sign: ' ', bytes: before.subarray(at, step.old) }, step);
      at = endOf(step);
    }
    parts.push({ sign: ' ', bytes: before.subarray(at, to) });
    const linesBut = (other: string) =>
      parts.reduce((sum, { sign, bytes }) => sum + (sign === other ? 0 : countLines(bytes)), 0);
    const [oldLines, newLines] = [linesBut('+'), linesBut('-')];
    const head = `@@ -${range(oldAbove + skipped, oldLines)} +${range(newAbove + skipped, newLines)} @@\n`;
    [at, oldAbove, newAbove] = [to, oldAbove + skipped + oldLines, newAbove + skipped + newLines];
    const lines = parts.flatMap(({ sign, bytes }) => [marked(sign, bytes), isOpen(bytes) ? NO_NEWLINE : EMPTY]);
    return [Buffer.from(head), ...lines];
  });
}

/** Git's id for these bytes. By it, `git apply` finds a binary file's content in the repository. */
export const blobId = (bytes: Buffer | null, hash = 'sha1'): string =>
  bytes ? createHash(hash).update(`blob ${bytes.length}\0`).update(bytes).digest('hex') : '0'.repeat(40);

function header(change: FileChange): string[] {
  const name = (side: string) => {
    const path = Buffer.from(`${side}/${change.path}`).toString('latin1');
    return path.includes('"') ? `"${path.replaceAll('"', '\\"')}"` : path;
  };
  const mode = (executable?: boolean) => (executable ? '100755' : '100644');
  const lines = [`diff --git ${name('a')} ${name('b')}`];
  if (!change.before) lines.push(`new file mode ${mode(change.executable)}`);
  else if (!change.after) lines.push(`deleted file mode ${mode(change.executable === false)}`);
  else if (change.executable !== undefined) {
    lines.push(`old mode ${mode(!change.executable)}`, `new mode ${mode(change.executable)}`);
  }
  const [from, to] = [change.before ? name('a') : '/dev/null', change.after ? name('b') : '/dev/null'];
  if (isBinaryChange(change))
    return [
      ...lines,
      `index ${blobId(change.before)}..${blobId(change.after)}`,
      `Binary files ${from} and ${to} differ`,
    ];
  // As in git, a tab marks the end of a name with spaces.
  const ended = (side: string) => (side.includes(' ') ? `${side}\t` : side);
  return stepsOf(change).length > 0 ? [...lines, `--- ${ended(from)}`, `+++ ${ended(to)}`] : lines;
}

/** A unified diff that `git apply` takes. Binary files are only named: people and reviewers read this. */
export function patchOf(changes: readonly FileChange[]): Buffer {
  const headOf = (change: FileChange) => Buffer.from(`${header(change).join('\n')}\n`, 'latin1');
  return Buffer.concat(changes.flatMap((change) => [headOf(change), ...hunksOf(change)]));
}

export const changedLines = (change: FileChange): number =>
  stepsOf(change).reduce((sum, { bytes }) => sum + countLines(bytes), 0);

/** The same for the same lines changed in the same way, wherever in the file they have moved to. */
export function patchId(changes: readonly FileChange[]): string {
  const hash = createHash('sha256');
  for (const [index, change] of changes.toSorted((a, b) => (a.path < b.path ? -1 : 1)).entries()) {
    hash.update(index > 0 ? `\0${change.path}` : change.path);
    if (isBinaryChange(change)) hash.update(`\n${sha256(change.after ?? '')}`);
    for (const { sign, bytes } of stepsOf(change)) {
      const lines = marked(sign, bytes).subarray(0, -1);
      hash.update('\n');
      for (let at = 0; at < lines.length; at += HASHED_AT_ONCE)
        hash.update(lines.toString('latin1', at, at + HASHED_AT_ONCE));
    }
  }
  return hash.digest('hex').slice(0, 16);
}
