import { join } from 'node:path';
import { LowSync, type SyncAdapter } from 'lowdb';
import { z } from 'zod';
import { KaizenError, messageOf } from '../../engine/errors.js';
import { readText, toJson, writeAtomic } from '../../engine/system/files.js';
import { holderOf, waitForLock } from '../../engine/system/lock.js';
import { kaizenHome } from '../../engine/system/package.js';
import { FORMAT_VERSION } from '../../engine/trail/records.js';
import { type Entries, sortEntries } from './entries.js';
import type { Schedule } from './records.js';

const LOCK_WAIT_MS = 30_000;

/** The entries are checked one by one, so that a bad one harms no other. */
const storeSchema = z.looseObject({ format_version: z.number(), schedules: z.array(z.unknown()) });

type Store = z.infer<typeof storeSchema>;

const storeFile = (): string => join(kaizenHome(), 'schedules.json');
export const daemonLock = (): string => join(kaizenHome(), 'daemon.lock');
export const daemonPid = (): number | undefined => holderOf(daemonLock());

function parseStore(file: string, text: string): Store {
  const damaged = (why: string) =>
    new KaizenError(
      'system',
      `${file} is damaged: ${why}`,
      'It was left as it is. Mend it, or move it away and add the schedules again.',
    );
  let json: { format_version?: unknown } | null;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (Number(json?.format_version) > FORMAT_VERSION)
    throw new KaizenError('system', `${file} was written by a newer kaizen`, 'Update kaizen, and restart its daemon.');
  const { data, error } = storeSchema.safeParse(json);
  if (data) return data;
  throw damaged(error.issues.map(({ path, message }) => `${path.join('.') || 'the whole file'}: ${message}`)[0] ?? '');
}

/** lowdb's own adapters neither sync nor check what they read. Commands may hold secrets, so only the user reads it. */
const durableFile = (file: string): SyncAdapter<Store> => ({
  read() {
    const text = readText(file);
    return text?.trim() ? parseStore(file, text) : null;
  },
  write: (store) => writeAtomic(file, toJson(store), { durable: true, mode: 0o600 }),
});

function openStore(): LowSync<Store> {
  const db = new LowSync(durableFile(storeFile()), { format_version: FORMAT_VERSION, schedules: [] });
  db.read();
  return db;
}

/** Needs no lock: the file is replaced in one step. */
export const readSchedules = (): Entries => sortEntries(openStore().data.schedules, storeFile());

/** Lets `change` alter the schedules while no other process can, and stores them unless it throws. A broken one is stored as it was. */
export async function changeSchedules<T>(change: (schedules: Schedule[], broken: Entries['broken']) => T): Promise<T> {
  const lock = `${storeFile()}.lock`;
  const timeout = AbortSignal.timeout(LOCK_WAIT_MS);
  const release = await waitForLock(lock, timeout).catch((error: unknown) => {
    if (!timeout.aborted) throw error;
    throw new KaizenError('busy', `process ${holderOf(lock)} keeps the schedules locked`, 'End it, and try again.');
  });
  try {
    const db = openStore();
    const { schedules, broken } = sortEntries(db.data.schedules, storeFile());
    const entries = () => [...schedules, ...broken.map(({ entry }) => entry)];
    const before = JSON.stringify(entries());
    const result = change(schedules, broken);
    db.data.schedules = entries();
    if (JSON.stringify(db.data.schedules) !== before) db.write();
    return result;
  } finally {
    release();
  }
}
