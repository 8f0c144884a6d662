import { createHash } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { errnoOf } from '../errors.js';
import { decodeText } from './text.js';

export const sha256 = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex');

export const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** Readers see the old content or the new, never a part. `durable` also outlasts a power cut. */
export function writeAtomic(path: string, data: string | Buffer, options: { mode?: number; durable?: boolean } = {}) {
  const draft = join(dirname(path), `.kaizen-draft-${sha256(path).slice(0, 12)}`);
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(draft, 'w');
  try {
    writeFileSync(file, data);
    if (options.mode !== undefined) fchmodSync(file, options.mode);
    if (options.durable) fsyncSync(file);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  } finally {
    closeSync(file);
  }
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (/^(ENOENT|ENOTDIR|EISDIR|ENAMETOOLONG)$/.test(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}

export const readBytes = (path: string): Buffer | undefined => unlessMissing(() => readFileSync(path));

export const entryAt = (path: string): Stats | undefined => unlessMissing(() => lstatSync(path));

export const namesIn = (folder: string): string[] => unlessMissing(() => readdirSync(folder)) ?? [];

export function readText(path: string): string | undefined {
  const bytes = readBytes(path);
  return bytes && decodeText(bytes);
}

/** Undefined for a file that is missing or damaged. */
export function readJson(path: string): unknown {
  try {
    return JSON.parse(readText(path) ?? '');
  } catch {
    return undefined;
  }
}

/** Removes a file, a link or a whole folder, and never what a link points to. */
export const remove = (path: string): void => rmSync(path, { recursive: true, force: true, maxRetries: 3 });

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** All but the folders below a folder, relative to it and with `/`. Links are listed, not followed. */
export function walk(root: string, skip: (name: string, path: string) => boolean, below = ''): string[] {
  return listable(`${root}/${below}`).flatMap((entry) => {
    const path = below ? `${below}/${entry.name}` : entry.name;
    if (skip(entry.name, path)) return [];
    return entry.isDirectory() ? walk(root, skip, path) : [path];
  });
}

export function listable(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
