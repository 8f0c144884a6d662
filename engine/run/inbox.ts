// Only a run's owner writes to its journal. While the owner asks a person, an answer from another place is left in the
// trail as a file, and whichever comes first counts.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { entryAt, namesIn, readJson, remove, toJson, writeAtomic } from '../system/files.js';
import { FORMAT_VERSION } from '../system/package.js';
import { fateOf } from '../trail/answers.js';
import { answerTask, OwnProposal, type Receipt } from './answers.js';
import type { Run } from './run.js';

const POLL_MS = 50;

const letterSchema = z.object({ task_id: z.string(), answer: z.unknown(), via: z.string() });

const inboxOf = (run: Run): string => join(run.folder, '.answers');

/** Gives a person's answer to the other process that works on the run. Undefined if there is none to take it. */
export async function handOver(run: Run, task_id: string, answer: unknown, via: string): Promise<Receipt | undefined> {
  if (!run.owner || run.isOwned || answer instanceof OwnProposal) return undefined;
  // The journal records the name, which tells this answer from an equal one that came first.
  const name = randomBytes(8).toString('hex');
  const file = join(inboxOf(run), name);
  const openTask = () => run.refresh().tasks.find(({ id }) => id === task_id);
  writeAtomic(file, toJson({ format_version: FORMAT_VERSION, task_id, answer, via }));
  while (run.owner && openTask() && entryAt(file)) await sleep(POLL_MS);
  const wasRead = !entryAt(file);
  remove(file);
  const task = openTask();
  if (task) return wasRead ? { outcome: 'refused', reason: task.refusals.at(-1) ?? '', final: false } : undefined;
  if (run.state.receipts.some(({ hash }) => hash === name)) return { outcome: 'accepted' };
  return { outcome: 'stale', reason: fateOf(run.folder, task_id) };
}

/** Resolves once an answer from another place has closed the task, or `signal` aborts. */
export async function answerFromInbox(run: Run, id: string, signal: AbortSignal): Promise<void> {
  for (; !signal.aborted; await sleep(POLL_MS)) {
    for (const name of namesIn(inboxOf(run)).filter((each) => !each.startsWith('.'))) {
      const file = join(inboxOf(run), name);
      const letter = letterSchema.safeParse(readJson(file)).data;
      if (letter?.task_id !== id) continue;
      const { outcome } = await answerTask(run, id, letter.answer, letter.via, name);
      remove(file);
      if (outcome !== 'refused') return;
    }
  }
}
