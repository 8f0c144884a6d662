import { join } from 'node:path';
import { LowSync, type SyncAdapter } from 'lowdb';
import { z } from 'zod';
import { explain, KaizenError, messageOf } from '../../engine/errors.js';
import { readText, sha256, toJson, writeAtomic } from '../../engine/system/files.js';
import { holderOf, waitForLock } from '../../engine/system/lock.js';
import { FORMAT_VERSION, kaizenHome } from '../../engine/system/package.js';
import { oneLine, shellWord } from '../../engine/system/text.js';
import { type Schedule, scheduleSchema } from './records.js';
import { checkTiming } from './timing.js';

export interface BrokenSchedule {
  /** The entry's id, or a generated one if that is missing or taken. */
  id: string;
  /** This and `profile` are empty where they cannot be read. */
  project: string;
  profile: string;
  problem: { message: string; fix: string };
  /** As it is in the file. */
  entry: unknown;
}

interface Entries {
  schedules: Schedule[];
  broken: BrokenSchedule[];
}

/** An entry may have been edited by hand, or name a time zone that this Node does not know. */
function checked(entry: unknown, others: Schedule[]): Schedule {
  const { data, error } = scheduleSchema.safeParse(entry);
  if (!data) {
    const problems = error.issues
      .slice(0, 3)
      .map(({ path, message }) => `${path.join('.') || 'the entry'}: ${message}`);
    throw new KaizenError('usage', problems.join('; '));
  }
  if (others.some(({ id }) => id === data.id)) throw new KaizenError('usage', `another schedule has the id ${data.id}`);
  checkTiming(data.timing);
  return data;
}

function textAt(entry: unknown, key: string): string {
  const value: unknown = Object(entry)[key];
  return typeof value === 'string' ? value : '';
}

/** Separates valid schedules from broken ones. `file` is named in the fix. */
export function sortEntries(entries: unknown[], file: string): Entries {
  const { schedules, broken }: Entries = { schedules: [], broken: [] };
  const failed: [unknown, KaizenError][] = [];
  for (const entry of entries) {
    try {
      schedules.push(checked(entry, schedules));
    } catch (error) {
      failed.push([entry, explain(error)]);
    }
  }
  const isTaken = (name: string) => [...schedules, ...broken].some(({ id }) => id === name);
  for (const [entry, { message, fix: hint }] of failed) {
    let id = textAt(entry, 'id');
    while (!id || isTaken(id)) id = `broken-${sha256(id + JSON.stringify(entry)).slice(0, 6)}`;
    const advice = `Correct it in ${file}, or run \`kaizen schedule remove ${shellWord(id)}\` and add it again.`;
    const problem = { message: oneLine(message, 400), fix: hint ? `${hint} ${advice}` : advice };
    broken.push({ id, project: textAt(entry, 'project'), profile: textAt(entry, 'profile'), problem, entry });
  }
  return { schedules, broken };
}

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
      'It was left as it is. Correct it, or move it away and add the schedules again.',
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

/** Reading needs no lock, since the file is replaced atomically. */
export const readSchedules = (): Entries => sortEntries(openStore().data.schedules, storeFile());

/** Calls `change` under the lock, and stores the schedules unless it throws. Broken entries are stored unchanged. */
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
