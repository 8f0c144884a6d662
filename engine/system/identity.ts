// Process ids are used again, so a process is known by its id and the time at which it started: `PID:START`.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { errnoOf } from '../errors.js';

/** Locks are polled many times a second, and `ps` is a process to start. */
const REMEMBERED_MS = 1000;

/** What `ps` prints, in the same words for every caller. Undefined if it fails or is missing. */
export function ps(...args: string[]): string | undefined {
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' };
  const { status, stdout } = spawnSync('ps', args, { env, encoding: 'utf8', timeout: 5000, maxBuffer: 2 ** 26 });
  return status === 0 ? stdout.trim() : undefined;
}

/** Nothing for a process that has ended, or where there is no /proc. */
export function readProc(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

/** What /proc/PID/stat has after the program's name, starting with the state. */
export function statOf(pid: number): string[] | undefined {
  const stat = readProc(`/proc/${pid}/stat`);
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}
/** Empty where it cannot be known; undefined for a zombie. */
function startFromProc(pid: number): string | undefined {
  const fields = statOf(pid);
  if (!fields) return '';
  return fields[0] === 'Z' ? undefined : fields[19];
}

/** The same without /proc, in seconds since 1970. */
function startFromPs(pid: number): string | undefined {
  const [, state, date] = /^(\S+)\s+(.+)$/.exec(ps('-o', 'stat=', '-o', 'lstart=', '-p', String(pid)) ?? '') ?? [];
  return state?.startsWith('Z') ? undefined : String(Date.parse(`${date} UTC`) / 1000 || '');
}

let own: string | undefined;

export function ownIdentity(): string {
  own ??= `${process.pid}:${startFromProc(process.pid) || startFromPs(process.pid)}`;
  return own;
}

const remembered = new Map<string, { at: number; start: string | undefined }>();

/** By the whole identity, so that what was learned about a dead process is never applied to its successor. */
function recentStartFromPs(identity: string): string | undefined {
  const now = performance.now();
  for (const [key, { at }] of remembered) if (now - at > REMEMBERED_MS) remembered.delete(key);
  const known = remembered.get(identity) ?? { at: now, start: startFromPs(Number.parseInt(identity, 10)) };
  remembered.set(identity, known);
  return known.start;
}

/**
 * Earlier versions wrote no start where there is no /proc. `writtenAt` then tells: a process that started after its
 * id was written down is another one.
 */
export function isAlive(identity: string, writtenAt = () => Number.POSITIVE_INFINITY): boolean {
  if (identity === own) return true;
  const [pid = '', start] = identity.split(':');
  if (!/^[1-9]\d*$/.test(pid)) return false;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errnoOf(error) !== 'EPERM') return false;
  }
  const hasProc = statOf(process.pid) !== undefined;
  const now = hasProc ? startFromProc(Number(pid)) : recentStartFromPs(identity);
  if (now === '' || now === start) return true;
  // Some file systems keep times only to two seconds.
  return !hasProc && !start && now !== undefined && (Number(now) - 2) * 1000 <= writtenAt();
}
