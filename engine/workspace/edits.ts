import { chmodSync, rmdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../errors.js';
import { entryAt, namesIn, readBytes, remove, walk, writeAtomic } from '../system/files.js';
import type { FileChange } from './change.js';
import { encodingOf } from './encoding.js';
import { isSubmodule } from './project.js';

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
interface FileEdit {
  path: string;
  bytes: Buffer;
  executable?: boolean;
}

export type Edit = z.infer<typeof editSchema> | FileEdit;

const refuse = (file: string, why: string) => new KaizenError('answer', `${file}: ${why}`);

const withCrlf = (text: string): string => text.replace(/\r?\n/g, '\r\n');

const isAllCrlf = (text: string): boolean => text.includes('\r\n') && !/(?<!\r)\n/.test(text);

function replaceOnce(text: string, edit: { path: string; old: string; new: string }): string {
  const asCrlf = isAllCrlf(text) || (!text.includes(edit.old) && text.includes(withCrlf(edit.old)));
  const [old, fresh] = asCrlf ? [withCrlf(edit.old), withCrlf(edit.new)] : [edit.old, edit.new];
  const at = text.indexOf(old);
  if (at < 0) throw refuse(edit.path, '`old` is not in the file; copy it exactly, with its indentation');
  if (text.includes(old, at + 1)) {
    throw refuse(edit.path, '`old` matches more than once; include enough of the lines around it to match once');
  }
  return text.slice(0, at) + fresh + text.slice(at + old.length);
}

/** A file that is there keeps its encoding and its line ends. */
function edited(current: Buffer | null, edit: Edit): Buffer | null {
  if ('bytes' in edit) return edit.bytes;
  if (!current) {
    if ('content' in edit) return Buffer.from(edit.content);
    throw refuse(edit.path, 'there is no such file; to create one, give `content`');
  }
  if ('delete' in edit) return null;
  const { name, text, encode } = encodingOf(current);
  const fresh = 'old' in edit ? replaceOnce(text, edit) : isAllCrlf(text) ? withCrlf(edit.content) : edit.content;
  const bytes = encode(fresh);
  if (bytes) return bytes;
  const foreign = [...new Set(fresh)].find((char) => !encode(char));
  throw refuse(edit.path, `it is in ${name}, which has no "${foreign}"; use an escape or another character`);
}

export const sameBytes = (a: Buffer | null, b: Buffer | null): boolean => (a && b ? a.equals(b) : a === b);

/** Works out what edits would do, in order, without writing. The paths must have been checked. */
export function resolveEdits(root: string, edits: readonly Edit[]): FileChange[] {
  const changes = new Map<string, FileChange>();
  for (const edit of edits) {
    const before = readBytes(join(root, edit.path)) ?? null;
    const change = changes.get(edit.path) ?? { path: edit.path, before, after: before };
    change.after = edited(change.after, edit);
    // Deleting a file counts as clearing its executable bit.
    const executable = !change.after ? false : 'executable' in edit ? edit.executable : undefined;
    if (executable === undefined || executable === isExecutable(join(root, edit.path))) delete change.executable;
    else change.executable = executable;
    if (before && (!change.after || change.executable !== undefined)) change.mode = modeOf(join(root, edit.path));
    changes.set(edit.path, change);
  }
  const all = toWrite(changes.values());
  for (const { path: file, before } of all) if (!before) checkRoom(root, file, changes);
  return all;
}

/** The changes that do something. A deletion comes before the file or folder that takes its place. */
export function toWrite(changes: Iterable<FileChange>): FileChange[] {
  const all = [...changes].filter((each) => !sameBytes(each.before, each.after) || each.executable !== undefined);
  return tradesPlaces(all) ? deletionsFirst(all, 'after') : all;
}

/** Whether a file becomes a folder, or a folder a file. */
export function tradesPlaces(changes: readonly FileChange[]): boolean {
  const paths = new Set(changes.map((change) => change.path));
  return [...paths].some((file) => foldersAbove(file).some((folder) => paths.has(folder)));
}

export const deletionsFirst = (changes: readonly FileChange[], side: 'before' | 'after'): FileChange[] =>
  changes.toSorted((a, b) => Number(Boolean(a[side])) - Number(Boolean(b[side])));

const foldersAbove = (file: string): string[] =>
  dirname(file) === '.' ? [] : [dirname(file), ...foldersAbove(dirname(file))];

/** Finds a file that blocks this path or one of its folders. Python's bytecode does not count. */
export function inTheWay(root: string, file: string, goes: (path: string) => boolean = () => false) {
  const above = foldersAbove(file).filter((folder) => entryAt(join(root, folder))?.isFile());
  const isFolder = entryAt(join(root, file))?.isDirectory();
  const below = isFolder ? walk(root, (_, each) => /(^|\/)__pycache__\/[^/]+\.pyc$/.test(each), file) : [];
  return [...above, ...below].find((each) => !goes(each));
}

function checkRoom(root: string, file: string, changes: Map<string, FileChange>): void {
  const other =
    foldersAbove(file).find((folder) => changes.get(folder)?.after) ??
    inTheWay(root, file, (each) => changes.get(each)?.after === null);
  if (other) {
    const name = other.length < file.length ? other : file;
    throw refuse(file, `${name} cannot be both a file and a folder; delete ${other} in the same change`);
  }
  const submodule = [file, ...foldersAbove(file)].find((each) => isSubmodule(join(root, each)));
  if (submodule) throw refuse(file, `${submodule} is a submodule, which no run may change`);
}

function modeOf(file: string): number {
  const entry = entryAt(file);
  return entry && !entry.isDirectory() ? entry.mode & 0o7777 : 0;
}

export const isExecutable = (file: string): boolean => (modeOf(file) & 0o100) !== 0;

/** Gives one file this content, and `mode` or the permissions that it has. A folder that a deletion empties goes too, as in git. */
export function putFile(root: string, file: string, bytes: Buffer | null, executable?: boolean, mode?: number): void {
  const target = join(root, file);
  if (file.endsWith('.py')) dropBytecode(root, file);
  const entry = entryAt(target);
  if (!bytes) {
    // If a folder has replaced the file, the folder stays.
    if (entry && !entry.isDirectory()) remove(target);
    removeEmptyFolders(root, dirname(file));
    return;
  }
  if (entry?.isDirectory() && !inTheWay(root, file)) remove(target);
  writeAtomic(target, bytes, { mode: mode ?? entryAt(target)?.mode });
  if (executable === undefined) return;
  const plain = modeOf(target) & ~0o111;
  chmodSync(target, executable ? plain | ((plain & 0o444) >> 2) : plain);
}

/** Python reuses its bytecode for a source file with the same size and the same second of modification. */
function dropBytecode(root: string, file: string): void {
  const cache = join(dirname(file), '__pycache__');
  if (!entryAt(join(root, cache))?.isDirectory()) return;
  const isOurs = (name: string) => name.startsWith(`${basename(file, '.py')}.`) && name.endsWith('.pyc');
  for (const name of namesIn(join(root, cache)).filter(isOurs)) remove(join(root, cache, name));
  removeEmptyFolders(root, cache);
}

function removeEmptyFolders(root: string, deepest: string): void {
  try {
    for (let folder = deepest; folder !== '.'; folder = dirname(folder)) rmdirSync(join(root, folder));
  } catch {
    // `rmdir` fails at the first folder that is not empty, which is where to stop.
  }
}
