import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { entryAt, readBytes, sha256, writeAtomic } from '../system/files.js';
import type { FileChange, StoredChange } from '../workspace/change.js';

/** Each file written waits for the disk, so a change to more files than this is stored as one pack. */
const MAX_LOOSE = 32;

const packName = (stored: readonly StoredChange[]): string =>
  `${sha256(stored.flatMap(({ before, after }) => [before, after]).join())}.pack`;

/** A pack has, for each content, a line with its hash and length, and then its bytes. */
const pack = (contents: Map<string, Buffer>): Buffer =>
  Buffer.concat([...contents].flatMap(([hash, bytes]) => [Buffer.from(`${hash} ${bytes.length}\n`), bytes]));

function* unpack(bytes: Buffer): Generator<[string, Buffer]> {
  for (let at = 0; ; ) {
    const [line, hash, length] = /^(\w+) (\d+)\n/.exec(bytes.toString('latin1', at, at + 100)) ?? [];
    if (!line || !hash) return;
    const start = at + line.length;
    at = Math.min(start + Number(length), bytes.length);
    yield [hash, bytes.subarray(start, at)];
  }
}

/** The contents that a run's journal refers to, in `blobs/` by their SHA-256. */
export class Blobs {
  /** The same stored change always loads as the same object, which workspaces and patches rely on to save work. */
  private readonly loaded = new WeakMap<readonly StoredChange[], FileChange[]>();

  constructor(private readonly folder: string) {}

  store(changes: readonly FileChange[]): StoredChange[] {
    const contents = new Map<string, Buffer>();
    const add = (bytes: Buffer) => {
      const hash = sha256(bytes);
      contents.set(hash, bytes);
      return hash;
    };
    const stored = changes.map((change) => ({
      ...change,
      before: change.before && add(change.before),
      after: change.after && add(change.after),
    }));
    const files = changes.length > MAX_LOOSE ? [[packName(stored), pack(contents)] as const] : contents;
    for (const [name, bytes] of files) {
      if (!entryAt(this.pathOf(name))) writeAtomic(this.pathOf(name), bytes, { durable: true, mode: 0o600 });
    }
    this.loaded.set(stored, [...changes]);
    return stored;
  }

  load(stored: readonly StoredChange[]): FileChange[] {
    const changes = this.loaded.get(stored) ?? this.read(stored);
    this.loaded.set(stored, changes);
    return changes;
  }

  private read(stored: readonly StoredChange[]): FileChange[] {
    const packFile = this.pathOf(packName(stored));
    const packed = new Map(unpack(readBytes(packFile) ?? Buffer.alloc(0)));
    const get = (hash: string | null) => {
      if (hash === null) return null;
      const bytes = packed.get(hash) ?? readBytes(this.pathOf(hash));
      if (bytes && sha256(bytes) === hash) return bytes;
      const path = packed.size > 0 ? packFile : this.pathOf(hash);
      throw new KaizenError('flagged', `${path} is missing or was altered`, 'Start a new run.');
    };
    return stored.map((each) => ({ ...each, before: get(each.before), after: get(each.after) }));
  }

  private pathOf(name: string): string {
    return join(this.folder, 'blobs', name);
  }
}
