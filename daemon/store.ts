import { join } from 'node:path';
import { LowSync, type SyncAdapter } from 'lowdb';
import { z } from 'zod';
import { KaizenError, messageOf } from '../engine/errors.js';
import { readText, toJson, writeAtomic } from '../engine/system/files.js';
import { holderOf, waitForLock } from '../engine/system/lock.js';
import { kaizenHome } from '../engine/system/package.js';
import { FORMAT_VERSION } from '../engine/trail/records.js';
import { runOptionsSchema } from '../wiring/options.js';

const LOCK_WAIT_MS = 30_000;
const instant = z.iso.datetime();

export const CADENCES = ['daily', 'weekly', 'biweekly', 'monthly'] as const;

const timingSchema = z.object({
  cron: z.string(),
  timezone: z.string(),
  /** What `cron` was made from. */
  every: z.enum(CADENCES).optional(),
  /** A biweekly schedule runs an even number of weeks from this day. */
  first_day: z.iso.date().optional(),
  until: z.iso.time({ precision: -1 }).optional(),
});

const resultSchema = z.object({
  slot: instant,
  at: instant,
  /** `skipped` and `missed` started no run. The others say how the run went, or why it could not start. */
  outcome: z.enum(['done', 'paused', 'flagged', 'failed', 'skipped', 'missed']),
  message: z.string(),
  run_id: z.string().nullable(),
  notes: z.array(z.string()),
});

const claimSchema = z.object({
  slot: instant,
  until: instant.nullable(),
  /** The id of the process that took it up last. */
  daemon: z.number().optional(),
});

const scheduleSchema = z.looseObject({
  id: z.string(),
  project: z.string(),
  /** What the paths in `options` are relative to. */
  cwd: z.string(),
  profile: z.string(),
  options: runOptionsSchema,
  timing: timingSchema,
  notify: z.string().optional(),
  created_at: instant,
  /** The latest moments up to which every slot has been dealt with. */
  served: z.array(instant),
  /** The slot at hand. It is here from before its run starts until its result is, so it outlasts a kill. */
  current: claimSchema.nullable(),
  /** In a row. */
  failures: z.number(),
  paused: z.object({ at: instant, reason: z.string() }).nullable(),
  /** The latest few, oldest first. */
  results: z.array(resultSchema),
});

const storeSchema = z.looseObject({ format_version: z.number(), schedules: z.array(scheduleSchema) });

export type Timing = z.infer<typeof timingSchema>;
export type SlotResult = z.infer<typeof resultSchema>;
export type Schedule = z.infer<typeof scheduleSchema>;
export type Claim = z.infer<typeof claimSchema>;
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
export const readSchedules = (): Schedule[] => openStore().data.schedules;

/** Lets `change` alter the schedules while no other process can, and stores them unless it throws. */
export async function changeSchedules<T>(change: (schedules: Schedule[]) => T): Promise<T> {
  const lock = `${storeFile()}.lock`;
  const patience = AbortSignal.timeout(LOCK_WAIT_MS);
  const release = await waitForLock(lock, patience).catch((error: unknown) => {
    if (!patience.aborted) throw error;
    throw new KaizenError('busy', `process ${holderOf(lock)} keeps the schedules locked`, 'End it, and try again.');
  });
  try {
    const db = openStore();
    const before = JSON.stringify(db.data);
    const result = change(db.data.schedules);
    if (JSON.stringify(db.data) !== before) db.write();
    return result;
  } finally {
    release();
  }
}
