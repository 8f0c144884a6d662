// Slow commands are noted in files, so that every front end learns of them in the same way, in whichever process.
import { join } from 'node:path';
import { namesIn, readJson, remove, writeAtomic } from '../system/files.js';
import { isAlive, ownIdentity } from '../system/identity.js';
import type { SlowCommand } from './slow.js';

const POLL_MS = 250;
const REMINDER_SECONDS = { least: 20, most: 300 };
let count = 0;

function notesIn(folder: string): { path: string; command?: SlowCommand }[] {
  return namesIn(folder)
    .filter((name) => name.startsWith('running-'))
    .map((name) => {
      const path = join(folder, name);
      const note = readJson(path) as { owner?: unknown; command?: SlowCommand } | undefined;
      return { path, command: isAlive(String(note?.owner)) ? note?.command : undefined };
    });
}

/** The slow commands that are running now for the run, or the measurement, whose folder this is. */
export const runningIn = (folder: string): SlowCommand[] => notesIn(folder).flatMap(({ command }) => command ?? []);

/** One command's note. It is for display only, so a disk that refuses it stops nothing. */
export function noteIn(folder: string): { update(command: SlowCommand): void; withdraw(): void } {
  const path = join(folder, `running-${process.pid}-${count++}.json`);
  let isWritten = false;
  return {
    update(command) {
      try {
        // A process that was killed leaves its notes behind.
        if (!isWritten) for (const note of notesIn(folder)) if (!note.command) remove(note.path);
        writeAtomic(path, JSON.stringify({ owner: ownIdentity(), command }), { mode: 0o600 });
        isWritten = true;
      } catch {}
    },
    withdraw() {
      if (isWritten) remove(path);
    },
  };
}

/**
 * Keeps `listen` up to date until the returned function is called. `news` are those worth a line in a log: a command
 * that has just become slow, has stalled or has come back to life, and reminders that grow further apart.
 */
export function followRunning(folder: string, listen: (all: SlowCommand[], news: SlowCommand[]) => void): () => void {
  const told = new Map<string, SlowCommand>();
  const keyOf = ({ started_at, log }: SlowCommand) => `${started_at} ${log}`;
  const isNews = (now: SlowCommand) => {
    const then = told.get(keyOf(now));
    if (!then || then.stalled !== now.stalled) return true;
    const { least, most } = REMINDER_SECONDS;
    return now.seconds - then.seconds >= Math.min(most, Math.max(least, then.seconds));
  };
  const timer = setInterval(() => {
    const all = runningIn(folder);
    const news = all.filter(isNews);
    if (all.length === 0) told.clear();
    for (const command of news) told.set(keyOf(command), command);
    listen(all, news);
  }, POLL_MS).unref();
  return () => clearInterval(timer);
}
