import { createHash } from 'node:crypto';
import { structuredPatch } from 'diff';
import { sha256 } from '../system/files.js';
import type { FileChange } from './change.js';

interface Hunk {
  oldStart: number;
  oldLines: number;
  newStart: number;
  newLines: number;
  lines: string[];
}

/** Beyond this many changed lines the search for a minimal diff gets slow, and the file counts as rewritten. */
const MAX_EDIT_LENGTH = 3000;
const known = new WeakMap<FileChange, Hunk[]>();

const isBinaryChange = ({ before, after }: FileChange): boolean =>
  [before, after].some((bytes) => bytes?.subarray(0, 8000).includes(0));

function marked(text: string, sign: string): { count: number; lines: string[] } {
  const lines = text
    ? text
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => sign + line)
    : [];
  return { count: lines.length, lines: /[^\n]$/.test(text) ? [...lines, '\\ No newline at end of file'] : lines };
}

function rewritten(before: string, after: string): Hunk {
  const [gone, come] = [marked(before, '-'), marked(after, '+')];
  return {
    oldStart: 1,
    oldLines: gone.count,
    newStart: 1,
    newLines: come.count,
    lines: [...gone.lines, ...come.lines],
  };
}

/** Lines are Latin-1, one character a byte, so that a patch is exact in any encoding. */
function hunksOf(change: FileChange): Hunk[] {
  if (isBinaryChange(change)) return [];
  const [before, after] = [change.before?.toString('latin1') ?? '', change.after?.toString('latin1') ?? ''];
  const hunks = known.get(change) ??
    structuredPatch('', '', before, after, '', '', { context: 3, maxEditLength: MAX_EDIT_LENGTH })?.hunks ?? [
      rewritten(before, after),
    ];
  known.set(change, hunks);
  return hunks;
}

/** By it, `git apply` finds a binary file's content in the repository. */
const blobId = (bytes: Buffer | null): string =>
  bytes ? createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex') : '0'.repeat(40);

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
  return hunksOf(change).length > 0 ? [...lines, `--- ${ended(from)}`, `+++ ${ended(to)}`] : lines;
}

/** A unified diff that `git apply` takes. Binary files are only named: people and reviewers read this. */
export function patchOf(changes: readonly FileChange[]): Buffer {
  const range = (start: number, count: number) => `${count === 0 ? start - 1 : start},${count}`;
  const lines = changes.flatMap((change) => [
    ...header(change),
    ...hunksOf(change).flatMap((hunk) => [
      `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
      ...hunk.lines,
    ]),
  ]);
  return Buffer.from(lines.map((line) => `${line}\n`).join(''), 'latin1');
}

export const changedLines = (change: FileChange): string[] =>
  hunksOf(change).flatMap((hunk) => hunk.lines.filter((line) => /^[+-]/.test(line)));

/** The same for the same lines changed in the same way, wherever in the file they have moved to. */
export function patchId(changes: readonly FileChange[]): string {
  const parts = changes.map((change) =>
    [change.path, ...(isBinaryChange(change) ? [sha256(change.after ?? '')] : changedLines(change))].join('\n'),
  );
  return sha256(parts.sort().join('\0')).slice(0, 16);
}
