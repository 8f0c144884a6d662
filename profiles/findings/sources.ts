import { join } from 'node:path';
import { type FileFinder, fileFinder } from '../../engine/measure/report-paths.js';
import { readText } from '../../engine/system/files.js';
import type { Subject } from '../../engine/workspace/workspace.js';

/** The project, as a report's reader needs it. */
export interface Sources {
  find: FileFinder;
  linesOf(file: string): string[];
}

export function sourcesOf(subject: Subject): Sources {
  const texts = new Map<string, string[]>();
  const linesOf = (file: string) => {
    const lines = texts.get(file) ?? (readText(join(subject.root, file)) ?? '').split('\n');
    texts.set(file, lines);
    return lines;
  };
  return { find: fileFinder(subject), linesOf };
}
