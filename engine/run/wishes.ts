// Only a run's owner writes to its journal. So a wish is left in the trail as a file, which the owner takes in.

import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { namesIn, readText, remove, writeAtomic } from '../system/files.js';
import { plain } from '../system/text.js';
import type { Run } from './run.js';

const MAX_CHARS = 1000;

const inboxOf = (run: Run): string => join(run.folder, 'wishes');

export function wishFrom(typed: string): string {
  const text = redact(plain(typed)).trim();
  if (!text) throw new KaizenError('usage', 'the wish is empty', 'Say what you want, such as "Leave the lexer alone".');
  if (text.length <= MAX_CHARS) return text;
  const fix = "Shorten it. Longer guidance belongs in the profile, or in the project's CLAUDE.md or AGENTS.md.";
  throw new KaizenError('usage', `the wish has ${text.length} characters, and ${MAX_CHARS} is the most`, fix);
}

/** Gives a run a wish for its next brief, whichever process works on it. */
export function steer(run: Run, typed: string): void {
  const text = wishFrom(typed);
  if (run.refresh().stop) {
    const fix = 'Start another with --goal TEXT.';
    throw new KaizenError('usage', `the run ${run.id} has no iteration left to steer`, fix);
  }
  writeAtomic(join(inboxOf(run), `${Date.now()}-${randomBytes(3).toString('hex')}`), text);
}

export function takeWishes(run: Run): void {
  for (const id of namesIn(inboxOf(run))
    .filter((name) => /^\d/.test(name))
    .sort()) {
    const file = join(inboxOf(run), id);
    const text = readText(file);
    // A kill may have come between the event and the removal.
    if (text && !run.state.wishes.some((wish) => wish.id === id)) run.record({ type: 'wished', id, text });
    remove(file);
  }
}
