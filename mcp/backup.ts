import { entryAt, readBytes, writeAtomic } from '../engine/system/files.js';

/** Copies a file that is about to be replaced to a free name beside it. Gives that name, if there was a file. */
export function backUp(path: string): string[] {
  const bytes = readBytes(path);
  if (!bytes) return [];
  let number = 1;
  while (entryAt(`${path}.${number}.bak`)) number++;
  writeAtomic(`${path}.${number}.bak`, bytes);
  return [`${path}.${number}.bak`];
}
