import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Reader, Run } from '../../engine/index.js';
import { openTasks, readerFor } from '../../engine/index.js';
import { entryAt, isInside } from '../../engine/system/files.js';
import { clip, oneLine } from '../../engine/system/text.js';
import { type Call, MAX_TEXT_CHARS, type Reply } from '../call.js';
import type { ReadInput } from '../inputs.js';
import { howToAnswer } from '../runs/next.js';
import { taskText } from '../runs/reply.js';
import { type Session, sessionFor } from '../runs/session.js';

function brief(call: Call, session: Session, id: string): string {
  const task = openTasks(session.run).find((each) => each.id === id);
  if (!task || task.role === 'person' || !session.isConnected) {
    const fix = 'If you were started for this task, stop and say so. Otherwise call kaizen_status.';
    throw new KaizenError('usage', `${oneLine(id, 80)} is not a task that is open to you`, fix);
  }
  // A model that already got this brief in a reply is the main model. Any other caller is a subagent.
  if (!session.told.has(id)) session.fetched.add(id);
  return `${taskText(task)}\n\nNext: ${howToAnswer(call, session, task)}`;
}

function readerOf(run: Run): Reader {
  if (run.step === 'ended') {
    const fix = 'kaizen_history shows what it changed, and kaizen_start begins another.';
    throw new KaizenError('usage', `the run ${run.id} has ended, and its workspace is gone`, fix);
  }
  // Until a run is prepared, it does not know which files to hide.
  const isPrepared = run.step !== 'prepare';
  if (isPrepared && existsSync(run.root)) return readerFor(run);
  throw new KaizenError(
    'busy',
    `the workspace of ${run.id} is not ready`,
    'Call kaizen_status, which prepares it and waits.',
  );
}

async function page(reader: Reader, path: string, { offset, limit }: ReadInput): Promise<string> {
  const range = { offset: offset && Math.floor(offset), limit: limit && limit >= 1 ? Math.floor(limit) : undefined };
  const text = await reader.read(path, range);
  if (text.length <= MAX_TEXT_CHARS) return text;
  return reader.read(path, { ...range, limit: text.slice(0, MAX_TEXT_CHARS - 100).split('\n').length - 1 });
}

async function readWorkspace(run: Run, input: ReadInput): Promise<string> {
  const reader = readerOf(run);
  const { root } = run;
  // A model with its own file tools tends to give absolute paths in the person's project.
  const given =
    input.path?.startsWith('/') && isInside(run.project, input.path)
      ? input.path.slice(run.project.length + 1)
      : input.path;
  const path = given?.replace(/^\.(\/|$)/, '') || undefined;
  if (input.pattern) return reader.search(input.pattern, path);
  if (!path) return reader.list();
  const entry = entryAt(resolve(root, path));
  // Briefs and searches name a place as FILE:LINE.
  const [, file, line] = /^(.+?):(\d+)(?:[-:]\d+)?$/.exec(path) ?? [];
  if (file && !entry) return page(reader, file, { ...input, offset: Number(line) });
  const isMany = entry ? entry.isDirectory() : /[*?{]|\/$|^(references|@run)$/.test(path);
  return isMany ? reader.list(path) : page(reader, path, input);
}

export async function read(input: ReadInput, call: Call): Promise<Reply> {
  const session = sessionFor(call, input.run_id);
  const isForBrief = input.task_id && !input.path && !input.pattern;
  const text = isForBrief
    ? brief(call, session, input.task_id ?? '')
    : clip(await readWorkspace(session.run, input), MAX_TEXT_CHARS);
  return { text, data: { text } };
}
