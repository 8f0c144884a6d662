// Lets a child process ask kaizen for something, through files in a private temporary folder. Unlike a socket, that
// also works from inside an agent program's own sandbox.

import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, explain, KaizenError } from '../errors.js';
import { namesIn, readJson, remove, writeAtomic } from '../system/files.js';

const POLL_MS = 50;

type Letter = { result: unknown } | { error: { code: ErrorCode; message: string; fix?: string } };

/** Answers requests for as long as `work` takes. The one in hand is finished before this returns. */
export async function withMailbox<T>(
  answer: (request: unknown) => Promise<unknown>,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-mail-'));
  let answering: Promise<void> | undefined;
  const answerOne = async (file: string) => {
    const request = readJson(file);
    remove(file);
    const letter: Letter = await answer(request).then(
      (result) => ({ result }),
      (error) => {
        const { code, message, fix } = explain(error);
        return { error: { code, message, fix } };
      },
    );
    writeAtomic(file.replace(/request$/, 'reply'), JSON.stringify(letter));
    answering = undefined;
  };
  const timer = setInterval(() => {
    const name = answering ? undefined : namesIn(folder).find((each) => each.endsWith('.request'));
    if (name) answering = answerOne(join(folder, name));
  }, POLL_MS);
  try {
    return await work(folder);
  } finally {
    clearInterval(timer);
    await answering;
    remove(folder);
  }
}

/** Sends a request and waits for its answer. An error on the other side is thrown here. */
export async function askMailbox(folder: string, request: unknown): Promise<unknown> {
  const file = join(folder, randomUUID());
  if (existsSync(folder)) writeAtomic(`${file}.request`, JSON.stringify(request));
  for (; existsSync(folder); await sleep(POLL_MS)) {
    const letter = readJson(`${file}.reply`) as Letter | undefined;
    if (letter && 'error' in letter) throw new KaizenError(letter.error.code, letter.error.message, letter.error.fix);
    if (letter) return letter.result;
  }
  throw new KaizenError('usage', 'the task that this process was started for has ended');
}
