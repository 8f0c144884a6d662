import { mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../errors.js';
import { statOf } from './tree.js';

const POLL_MS = 25;

/** Tells a process from a later one with the same id. Empty where there is no /proc; undefined for a zombie. */
function startOf(pid: number): string | undefined {
  const fields = statOf(pid);
  if (!fields) return '';
  return fields[0] === 'Z' ? undefined : fields[19];
}

const self = `${process.pid}:${startOf(process.pid)}`;

function isAlive(owner: string): boolean {
  const [pid = '', start] = owner.split(':');
  if (!/^[1-9]\d*$/.test(pid)) return false;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errnoOf(error) !== 'EPERM') return false;
  }
  const now = startOf(Number(pid));
  return now === '' || now === start;
}

function ownerOf(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch (error) {
    return errnoOf(error) === 'EINVAL' ? 'not a lock' : undefined;
  }
}

/** The id of the living process that holds a lock. */
export function holderOf(path: string): number | undefined {
  const owner = ownerOf(path);
  return owner && isAlive(owner) ? Number.parseInt(owner, 10) : undefined;
}

/**
 * Takes a lock unless a living process holds it, and returns its release. The lock is a symbolic link whose target
 * names the owner: that is made in one step, and needs no room on a full disk.
 */
export function tryLock(path: string): (() => void) | undefined {
  mkdirSync(dirname(path), { recursive: true });
  for (;;) {
    try {
      symlinkSync(self, path);
      return () => {
        if (ownerOf(path) === self) rmSync(path, { force: true });
      };
    } catch (error) {
      if (errnoOf(error) !== 'EEXIST') throw error;
    }
    const owner = ownerOf(path);
    if (owner === undefined) continue;
    // Two processes may find the same dead owner; only one of them may clear its lock.
    const release = isAlive(owner) ? undefined : tryLock(`${path}.clearing`);
    if (!release) return undefined;
    if (ownerOf(path) === owner) rmSync(path, { force: true });
    release();
  }
}

export async function waitForLock(path: string, signal?: AbortSignal): Promise<() => void> {
  for (;;) {
    signal?.throwIfAborted();
    const release = tryLock(path);
    if (release) return release;
    await sleep(POLL_MS);
  }
}
