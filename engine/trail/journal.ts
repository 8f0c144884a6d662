import {
  closeSync,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { RunEvent } from '../loop/events.js';
import { faultOf } from '../loop/events.js';
import { entryAt, sha256, writeAtomic } from '../system/files.js';
import { fromFormat1 } from './migrate.js';

const JOURNAL_VERSION = 2;
/** Nothing outside the trail follows from these before the next event that is synced, so a power cut may lose them. */
const REPEATABLE: RunEvent['type'][] = ['measured', 'analyzed', 'hypothesized', 'proposed', 'approved', 'applied'];

const SEAL = /,"hash":"([0-9a-f]{16})"\}$/;

const chained = (previous: string, line: string): string => sha256(previous + line).slice(0, 16);

function readFrom(file: number, start: number, end = fstatSync(file).size): Buffer {
  const bytes = Buffer.alloc(Math.max(0, end - start));
  return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, start));
}

/**
 * `events.jsonl`: one event a line, each sealed with a hash that covers all before it. A last line without its line
 * end was cut off by a kill or a full disk, and never happened.
 */
export class Journal {
  readonly path: string;
  /** The first line whose seal does not match. */
  alteredAt: number | undefined;
  private offset = 0;
  private lines = 0;
  private seal = '';
  private file: number | undefined;

  constructor(folder: string) {
    this.path = join(folder, 'events.jsonl');
  }

  /** The events that were added since the last call. */
  *unread(): Generator<RunEvent> {
    if (this.file !== undefined || !entryAt(this.path)) return;
    const file = openSync(this.path, 'r');
    const bytes = readFrom(file, this.offset);
    closeSync(file);
    for (let start = 0, end = bytes.indexOf(10); end >= 0; start = end + 1, end = bytes.indexOf(10, start)) {
      const event = this.parse(bytes.toString('utf8', start, end).trimEnd());
      this.offset += end + 1 - start;
      if (event) yield event;
    }
  }

  /** For the run's owner, once it has read everything. The event is on the disk when this returns. */
  append(event: RunEvent): void {
    const fault = faultOf(event);
    if (fault) throw new Error(`the event "${event.type}" does not fit its schema at ${fault}`);
    const file = this.writable();
    const body = JSON.stringify({ format_version: JOURNAL_VERSION, ...event });
    const seal = chained(this.seal, body);
    const line = `${body.slice(0, -1)},"hash":"${seal}"}\n`;
    writeFileSync(file, line);
    if (!REPEATABLE.includes(event.type)) fdatasyncSync(file);
    this.offset += Buffer.byteLength(line);
    this.lines++;
    this.seal = seal;
  }

  /** Holds the file open, so that it can be put back if something deletes it. */
  open(): void {
    this.writable();
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private writable(): number {
    if (this.file !== undefined && entryAt(this.path)?.ino !== fstatSync(this.file).ino) {
      writeAtomic(this.path, readFrom(this.file, 0, this.offset), { durable: true });
      this.close();
    }
    if (this.file === undefined) mkdirSync(dirname(this.path), { recursive: true });
    this.file ??= openSync(this.path, 'a+');
    const { size } = fstatSync(this.file);
    if (size < this.offset) throw this.damaged('it was cut short while the run was working');
    if (size > this.offset) ftruncateSync(this.file, this.offset);
    return this.file;
  }

  private parse(line: string): RunEvent | undefined {
    let event: { format_version?: number };
    try {
      event = JSON.parse(line);
      if (typeof event?.format_version !== 'number') throw new Error('no event');
    } catch {
      throw this.damaged(`line ${this.lines + 1} is not an event`);
    }
    if ((event.format_version ?? 0) > JOURNAL_VERSION) {
      throw new KaizenError('trail', `${this.path} was written by a newer kaizen`, 'Update kaizen to open this run.');
    }
    const seal = SEAL.exec(line)?.[1] ?? '';
    this.lines++;
    if (seal !== chained(this.seal, line.replace(SEAL, '}'))) this.alteredAt ??= this.lines;
    this.seal = seal;
    const current = event.format_version === 1 ? fromFormat1(event) : event;
    const fault = current && faultOf(current);
    if (fault) throw this.damaged(`line ${this.lines} is not an event (${fault})`);
    return current as RunEvent | undefined;
  }

  checkUnaltered(): void {
    if (this.alteredAt) throw this.damaged(`line ${this.alteredAt} was altered`);
  }

  damaged(how: string): KaizenError {
    const fix = `Restore it from a backup, or start a new run. What a run in a worktree kept is still on its branch: git merge kaizen/${basename(dirname(this.path))}`;
    return new KaizenError('trail', `${this.path} is damaged: ${how}`, fix);
  }
}
