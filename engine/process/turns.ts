import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { namesIn, remove } from '../system/files.js';
import { holderOf, tryLock, waitForLock } from '../system/lock.js';
import { kaizenHome } from '../system/package.js';

/** `alone`: a noisy sample, which nothing may overlap. `shared`: work that must not overlap such a sample. */
export type Turn = 'alone' | 'shared';

const POLL_MS = 25;
const PATIENT_MS = 2000;
let tickets = 0;

/** A kaizen that a guard or measurer started is part of that work, and would wait for itself. */
const isNested = () => Object.keys(process.env).some((name) => name.startsWith('KAIZEN_TREE_'));

async function othersDone(folder: string, signal: AbortSignal): Promise<void> {
  for (const name of namesIn(folder).filter((each) => each.startsWith('work-'))) {
    while (holderOf(join(folder, name))) {
      signal.throwIfAborted();
      await sleep(POLL_MS);
    }
    remove(join(folder, name));
  }
}

/** Takes turns with all the user's other runs, in this process or another. */
export async function inTurn<T>(turn: Turn, signal: AbortSignal, onWait: () => void, work: () => Promise<T>) {
  if (isNested()) return work();
  const folder = join(kaizenHome(), 'turns');
  const notice = setTimeout(onWait, PATIENT_MS);
  let release: (() => void) | undefined;
  try {
    const leave = await waitForLock(join(folder, 'gate'), signal);
    release = leave;
    if (turn === 'alone') await othersDone(folder, signal);
    else {
      release = tryLock(join(folder, `work-${process.pid}-${tickets++}`));
      leave();
    }
    clearTimeout(notice);
    return await work();
  } finally {
    clearTimeout(notice);
    release?.();
  }
}
