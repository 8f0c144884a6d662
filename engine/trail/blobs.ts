import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { entryAt, readBytes, sha256, writeAtomic } from '../system/files.js';
import type { FileChange } from '../workspace/change.js';

/** A change as the journal holds it: contents by hash, `null` where there is no file. */
export interface StoredChange {
  path: string;
  before: string | null;
  after: string | null;
  executable?: boolean;
  mode?: number;
}

/** The contents that a run's journal refers to, in `blobs/` by their SHA-256. */
export class Blobs {
  /** The same stored change always loads as the same object, which workspaces and patches rely on to save work. */
  private readonly loaded = new WeakMap<readonly StoredChange[], FileChange[]>();

  constructor(private readonly folder: string) {}

  put(bytes: Buffer): string {
    const hash = sha256(bytes);
    const path = join(this.folder, 'blobs', hash);
    if (!entryAt(path)) writeAtomic(path, bytes, { durable: true, mode: 0o600 });
    return hash;
  }

  get(hash: string): Buffer {
    const path = join(this.folder, 'blobs', hash);
    const bytes = readBytes(path);
    if (bytes && sha256(bytes) === hash) return bytes;
    throw new KaizenError('flagged', `${path} is missing or was altered`, 'Start a new run.');
  }

  store(changes: readonly FileChange[]): StoredChange[] {
    const stored = changes.map((change) => ({
      ...change,
      before: change.before && this.put(change.before),
      after: change.after && this.put(change.after),
    }));
    this.loaded.set(stored, [...changes]);
    return stored;
  }

  load(stored: readonly StoredChange[]): FileChange[] {
    const get = (hash: string | null) => (hash === null ? null : this.get(hash));
    const changes =
      this.loaded.get(stored) ?? stored.map((each) => ({ ...each, before: get(each.before), after: get(each.after) }));
    this.loaded.set(stored, changes);
    return changes;
  }
}
