import { isUtf8 } from 'node:buffer';
import { chmodSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../errors.js';
import { entryAt, readBytes, remove, writeAtomic } from '../system/files.js';
import type { FileChange } from './change.js';

const path = z.string().min(1);

export const editSchema = z.union(
  [
    z.strictObject({ path, old: z.string().min(1), new: z.string() }),
    z.strictObject({ path, content: z.string() }),
    z.strictObject({ path, delete: z.literal(true) }),
  ],
  { error: 'an edit is {path, old, new}, {path, content} or {path, delete: true}' },
);

/** What a program left in a scratch copy, which need not be text. */
export interface FileEdit {
  path: string;
  bytes: Buffer;
  executable?: boolean;
}

export type Edit = z.infer<typeof editSchema> | FileEdit;

const refuse = (file: string, why: string) => new KaizenError('answer', `${file}: ${why}`);

const withCrlf = (text: string): string => text.replace(/\r?\n/g, '\r\n');

const isAllCrlf = (bytes: Buffer): boolean => bytes.includes('\r\n') && !/(?<!\r)\n/.test(bytes.toString('latin1'));

/** Works on bytes, so that the rest of a file in another encoding stays as it is. */
function replaceOnce(bytes: Buffer, edit: { path: string; old: string; new: string }): Buffer {
  const asCrlf = isAllCrlf(bytes) || (!bytes.includes(edit.old) && bytes.includes(withCrlf(edit.old)));
  const encoding = isUtf8(bytes) || /[^\0-\xff]/.test(edit.old + edit.new) ? 'utf8' : 'latin1';
  const [old, fresh] = [edit.old, edit.new].map((text) => Buffer.from(asCrlf ? withCrlf(text) : text, encoding)) as [
    Buffer,
    Buffer,
  ];
  const at = bytes.indexOf(old);
  if (at < 0) throw refuse(edit.path, '`old` is not in the file; copy it exactly, with its indentation');
  if (bytes.indexOf(old, at + 1) >= 0) {
    throw refuse(edit.path, '`old` matches more than once; include enough of the lines around it to match once');
  }
  return Buffer.concat([bytes.subarray(0, at), fresh, bytes.subarray(at + old.length)]);
}

function edited(current: Buffer | null, edit: Edit): Buffer | null {
  if ('bytes' in edit) return edit.bytes;
  if ('content' in edit) return Buffer.from(current && isAllCrlf(current) ? withCrlf(edit.content) : edit.content);
  if (!current) throw refuse(edit.path, 'there is no such file; to create one, give `content`');
  return 'delete' in edit ? null : replaceOnce(current, edit);
}

export const sameBytes = (a: Buffer | null, b: Buffer | null): boolean => (a && b ? a.equals(b) : a === b);

/** Works out what edits would do, in order, without writing. The paths must have been checked. */
export function resolveEdits(root: string, edits: readonly Edit[]): FileChange[] {
  const changes = new Map<string, FileChange>();
  for (const edit of edits) {
    const before = readBytes(join(root, edit.path)) ?? null;
    const change = changes.get(edit.path) ?? { path: edit.path, before, after: before };
    change.after = edited(change.after, edit);
    if ('executable' in edit && edit.executable !== isExecutable(join(root, edit.path))) {
      change.executable = edit.executable;
    }
    changes.set(edit.path, change);
  }
  for (const { path: file, after } of changes.values()) {
    const clash = after && folderClash(root, file, changes);
    if (clash) throw refuse(file, `${clash} cannot be both a file and a folder`);
  }
  return [...changes.values()].filter((each) => !sameBytes(each.before, each.after) || each.executable !== undefined);
}

function folderClash(root: string, file: string, changes: Map<string, FileChange>): string | undefined {
  if (entryAt(join(root, file))?.isDirectory()) return file;
  for (let folder = dirname(file); folder !== '.'; folder = dirname(folder)) {
    if (changes.get(folder)?.after || entryAt(join(root, folder))?.isFile()) return folder;
  }
  return undefined;
}

export const isExecutable = (file: string): boolean => ((entryAt(file)?.mode ?? 0) & 0o100) !== 0;

/** Gives one file this content, keeping its permissions. A folder that a deletion empties goes too, as in git. */
export function putFile(root: string, file: string, bytes: Buffer | null, executable?: boolean): void {
  const target = join(root, file);
  if (!bytes) {
    remove(target);
    removeEmptyFolders(root, dirname(file));
    return;
  }
  const mode = entryAt(target)?.mode;
  writeAtomic(target, bytes, { mode });
  if (executable !== undefined) chmodSync(target, executable ? (mode ?? 0o644) | 0o111 : (mode ?? 0o644) & ~0o111);
}

function removeEmptyFolders(root: string, deepest: string): void {
  try {
    for (let folder = deepest; folder !== '.'; folder = dirname(folder)) rmdirSync(join(root, folder));
  } catch {
    // The first folder that still holds something ends the climb.
  }
}
