import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder of files as a measurer sees it. Writing `null` deletes a file. */
export function project(contents) {
  const root = mkdtempSync(join(tmpdir(), 'kaizen-metrics-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const source = {
    root,
    files: [],
    write(edits) {
      for (const [path, content] of Object.entries(edits)) {
        mkdirSync(dirname(join(root, path)), { recursive: true });
        if (content === null) rmSync(join(root, path));
        else writeFileSync(join(root, path), content);
      }
      source.files = [...new Set([...source.files, ...Object.keys(edits)])].filter((path) => edits[path] !== null);
    },
  };
  source.write(contents);
  return source;
}

export const repeat = (times, line) => Array.from({ length: times }, (_, index) => line(index)).join('');
