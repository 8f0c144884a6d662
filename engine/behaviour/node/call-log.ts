// Taking down a call: who made it, with which callbacks, and into which file it is written.
import fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LIMITS, type Recorded, Skip, type Value } from '../calls.js';

// Tests may replace these.
const { openSync, writeSync } = fs;

/** The file of the nearest caller that is neither Node nor a dependency. */
export function callingFile(): string {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { stackTraceLimit: 12, prepareStackTrace: (_: Error, frames: unknown) => frames });
  Error.captureStackTrace(holder);
  const [own, ...files] = (holder.stack ?? []).map((frame) => frame.getFileName() ?? '');
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const file = files.find((each) => each !== own && /^(\/|file:\/\/\/)/.test(each) && !each.includes('/node_modules/'));
  return file?.startsWith('file:') ? fileURLToPath(file) : (file ?? '');
}

/** A function as source text. Any other object that comes here cannot be recorded. */
export function callbackOf(value: object): Value {
  if (typeof value !== 'function') throw new Skip('unrecordable');
  const text = Function.prototype.toString.call(value);
  if (!text.endsWith('{ [native code] }')) return { type: 'function', text };
  if (Object.hasOwn(Math, value.name)) return { type: 'function', text: `Math.${value.name}` };
  if (Object.hasOwn(globalThis, value.name)) return { type: 'function', text: value.name };
  throw new Skip('unrecordable');
}

/** One process's part of a recording. Each line is written at once, as test runners kill their workers. */
export class CallLog {
  private bytes = 0;
  private file: number | undefined;

  constructor(private readonly folder: string) {}

  get isFull(): boolean {
    return this.bytes > LIMITS.bytes;
  }

  write(line: Recorded): void {
    try {
      this.file ??= openSync(join(this.folder, `calls-${process.pid}-${process.hrtime.bigint()}`), 'a');
      this.bytes += writeSync(this.file, `${JSON.stringify(line)}\n`);
    } catch {
      // The test has taken away the right to write.
      this.bytes = Number.POSITIVE_INFINITY;
    }
  }
}
