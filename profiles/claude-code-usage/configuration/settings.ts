import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isObject, type JsonObject, listIn, objectIn } from '../../../engine/measure/output/json-scanner.js';
import { decodeText } from '../../../engine/system/text.js';
import type { FileChange } from '../../../engine/workspace/change.js';

export const SETTINGS = '.claude/settings.json';
export const LOCAL_SETTINGS = '.claude/settings.local.json';
const LARGEST_FILE = 4_000_000;

/** The text of a project's file, by its relative path. */
export type ReadFile = (path: string) => string | undefined;

/** Undefined too for what is no regular file, is huge or may not be read. Links are followed, as Claude Code does. */
export function textAt(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size < LARGEST_FILE ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

/** The files under `root`, as they are on one side of some changes, whichever side the disk holds. */
export const filesAt =
  (root: string, changes: readonly FileChange[] = [], side: 'before' | 'after' = 'after'): ReadFile =>
  (path) => {
    const bytes = changes.find((change) => change.path === path)?.[side];
    if (bytes === undefined) return textAt(join(root, path));
    return bytes ? decodeText(bytes) : undefined;
  };

/** A missing or empty file is an empty object; one that Claude Code could not use is undefined. */
export function parseSettings(text: string | undefined): JsonObject | undefined {
  if (!text?.trim()) return {};
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export const rulesIn = (settings: JsonObject | undefined, list: 'allow' | 'ask' | 'deny'): string[] =>
  listIn(objectIn(settings?.permissions)[list]).filter((rule) => typeof rule === 'string');
