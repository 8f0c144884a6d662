import { mkdirSync, readlinkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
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
 * A run's lock lies in the user's project, where a link to nothing breaks tools that visit every file, such as Node 20's
 * `node --test`. So there the link gets an empty file to point at.
 */
const targetOf = (path: string, owner: string): string | undefined =>
  basename(path) === 'lock' && /^\d+:\w*$/.test(owner) ? join(dirname(path), owner) : undefined;

function addTarget(path: string, owner: string): void {
  const target = targetOf(path, owner);
  try {
    if (target) writeFileSync(target, '');
  } catch {
    // The lock holds without it.
  }
}

function clear(path: string, owner: string): void {
  if (ownerOf(path) !== owner) return;
  // In this order, a kill in between leaves a lock that the next process clears, and no stray file.
  for (const each of [targetOf(path, owner), path]) if (each) rmSync(each, { force: true });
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
      addTarget(path, self);
      return () => clear(path, self);
    } catch (error) {
      if (errnoOf(error) !== 'EEXIST') throw error;
    }
    const owner = ownerOf(path);
    if (owner === undefined) continue;
    // Two processes may find the same dead owner; only one of them may clear its lock.
    const release = holds(owner, path) ? undefined : tryLock(`${path}.clearing`);
    if (!release) return undefined;
    clear(path, owner);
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
