// A model wrote the original plugin's records, so any field may be missing or of another type.
import { join } from 'node:path';
import { entryAt, readBytes, readJson } from '../../system/files.js';
import { clip, decodeText, plain } from '../../system/text.js';
import { readablePatch } from '../../workspace/readable-patch.js';
import type { Interval, Verdict } from './views.js';

export type Fields = Record<string, unknown>;

/** A number with a unit behind it. `1,234` and `1,5` are not read, as either could mean two things. */
const NUMBER = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*[%\p{L}/]*\s*$/iu;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const fields = (value: unknown): Fields => (isFields(value) ? value : {});

export const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export const text = (value: unknown): string | null => (typeof value === 'string' && value.trim() ? value : null);

export const texts = (value: unknown): string[] => list(value).flatMap((each) => text(each) ?? []);

export function number(value: unknown): number | null {
  const read = typeof value === 'string' ? Number(NUMBER.exec(value.replace('−', '-'))?.[1]) : value;
  return typeof read === 'number' && Number.isFinite(read) ? read : null;
}

export function interval(value: unknown): Interval | null {
  const [low, high] = list(value).map(number);
  return typeof low === 'number' && typeof high === 'number' ? [low, high] : null;
}

export function instant(value: unknown): string | null {
  const time = Date.parse(text(value) ?? '');
  return Number.isNaN(time) ? null : new Date(time).toISOString();
}

export function verdict(value: unknown): Verdict | null {
  const word = (text(value) ?? text(fields(value).verdict) ?? '').trim().toLowerCase();
  return word === 'passed' || word === 'flagged' || word === 'skipped' ? word : null;
}

/** Undefined for a record that is missing or damaged. */
export function record(folder: string, name: string): Fields | undefined {
  const value = readJson(`${folder}/${name}`);
  return isFields(value) ? value : undefined;
}

/** A link is not followed, or a cloned project could get any file into an exported history. */
function fromFile(path: string, read: (bytes: Buffer) => string): string | undefined {
  try {
    const bytes = entryAt(path)?.isFile() && readBytes(path);
    return bytes ? read(bytes) : undefined;
  } catch {
    return undefined;
  }
}

export const page = (folder: string, name: string, max: number): string | undefined =>
  fromFile(join(folder, name), (bytes) => clip(plain(decodeText(bytes).slice(0, 2 * max)), max));

export const diffIn = (folder: string, max: number): string | undefined =>
  fromFile(join(folder, 'diff.patch'), (bytes) => readablePatch(bytes, max));
