import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { errnoOf } from '../../../engine/errors.js';
import { decodeText } from '../../../engine/system/text.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { type MeasuredFile, type Reading, readFacts } from './facts.js';
import { type Grammar, grammarOf } from './source-files.js';

export interface Project {
  files: MeasuredFile[];
  skipped: { file: string; reason: string }[];
}

interface Entry {
  /** Absent while the file is so new that another write could leave the same times. */
  stamp?: string;
  digest: string;
  reading: Reading;
}

/** The coarsest clock of a common file system, FAT's, ticks every two seconds. */
const SETTLED_MS = 2500;
/** Parsing blocks the process, which must still hear Ctrl-C and answer its clients. */
const BUSY_MS = 50;

/** Remembers each file, so that measuring again parses only what changed. */
export class FileCache {
  private entries = new Map<string, Entry>();

  async read({ root, files }: SourceFiles, signal?: AbortSignal): Promise<Project> {
    const project: Project = { files: [], skipped: [] };
    const entries = new Map<string, Entry>();
    let rested = performance.now();
    for (const path of files.toSorted()) {
      signal?.throwIfAborted();
      const grammar = grammarOf(path);
      const entry = grammar && (await this.refresh(root, path, grammar));
      if (!entry) continue;
      entries.set(path, entry);
      if ('skipped' in entry.reading) project.skipped.push({ file: path, reason: entry.reading.skipped });
      else project.files.push({ path, facts: entry.reading });
      if (performance.now() - rested < BUSY_MS) continue;
      await setImmediate();
      rested = performance.now();
    }
    this.entries = entries;
    return project;
  }

  private async refresh(root: string, path: string, grammar: Grammar): Promise<Entry | undefined> {
    const known = this.entries.get(path);
    const file = join(root, path);
    const now = Date.now();
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) return undefined;
    // Unlike mtime, ctime cannot be set back.
    const stamp = `${root}:${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
    if (known?.stamp === stamp) return known;

    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      return { digest: '', reading: { skipped: `unreadable, ${errnoOf(error)}` } };
    }
    const digest = createHash('sha256').update(bytes).digest('base64');
    const reading = known?.digest === digest ? known.reading : await readFacts(grammar, decodeText(bytes));
    const settled = now - Math.max(stats.mtimeMs, stats.ctimeMs) > SETTLED_MS;
    return { stamp: settled ? stamp : undefined, digest, reading };
  }
}
