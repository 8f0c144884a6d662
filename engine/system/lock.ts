import { mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../errors.js';
import { entryAt } from './files.js';
import { isAlive, ownIdentity } from './identity.js';

const POLL_MS = 25;

const holds = (owner: string, path: string): boolean =>
  isAlive(owner, () => entryAt(path)?.mtimeMs ?? Number.POSITIVE_INFINITY);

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
  return owner && holds(owner, path) ? Number.parseInt(owner, 10) : undefined;
}

/**
 * Takes a lock unless a living process holds it, and returns its release. The lock is a symbolic link whose target
 * names the owner: that is made in one step, and needs no room on a full disk.
 */
export function tryLock(path: string): (() => void) | undefined {
  mkdirSync(dirname(path), { recursive: true });
  const self = ownIdentity();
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
    const release = holds(owner, path) ? undefined : tryLock(`${path}.clearing`);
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
