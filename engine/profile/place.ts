import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../system/text.js';
import type { Diagnostic } from './diagnostics.js';

interface Place {
  file: string;
  /** The file, as messages name it. */
  shown: string;
  /** Unless that is `path`, it is found by its folder's name. */
  origin: string;
}

export const REFERENCE = /(?<![\w/])references\/[\w/.-]+\.md/g;

/** Where a valid profile does not fit the folder that it is in, as after copying one. */
export function placeWarnings(name: string, { file, shown, origin }: Place, bytes: Buffer): Diagnostic[] {
  const folder = dirname(file);
  const warnings: Diagnostic[] = [];
  const seen = new Set<string>();
  for (const [index, text] of decodeText(bytes)
    .split(/\r{0,2}\n|\r/)
    .entries()) {
    const warn = (about: string, column: number, message: string) => {
      if (!seen.has(about)) warnings.push({ severity: 'warning', file: shown, line: index + 1, column, message });
      seen.add(about);
    };
    if (origin !== 'path' && name !== basename(folder) && /^name\s*:/.test(text))
      warn(
        'name',
        1,
        `its runs are filed under "${name}", but its folder is "${basename(folder)}"; make them the same`,
      );
    for (const { 0: path, index: at } of text.matchAll(REFERENCE))
      if (!existsSync(join(folder, path)))
        warn(path, at + 1, `${path} is not beside the profile; add it, or drop the mention`);
  }
  return warnings.slice(0, 20);
}
