import { appendFileSync, mkdirSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { redact, redactSoFar } from '../system/environment.js';
import { entryAt } from '../system/files.js';
import { lastLines, plain } from '../system/text.js';

const MB = 1024 * 1024;
/** A log larger than this makes way for a new one, and replaces the one before it. */
const MAX_BYTES = { betweenCommands: 2 * MB, withinOne: 64 * MB };
/** Output is written in batches, so that a quick command is not slowed while it is being timed. */
const BATCH = { ms: 200, bytes: MB };
const TAIL_CHARS = 2000;
/** So little of what may turn out to be a secret gives nothing away. */
const HARMLESS_CHARS = 3;

type StreamName = 'stdout' | 'stderr';

const openStream = () => ({ decoder: new StringDecoder(), held: '', tail: '' });

/** Appends one command's output to a file as it comes, as plain text with secrets blanked. It never throws. */
export class CommandLog {
  private readonly streams = { stdout: openStream(), stderr: openStream() };
  private batch: { from: StreamName; chunks: Buffer[] }[] = [];
  private batchBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly startedAt = new Date();
  /** Unknown until the first write. */
  private size: number | undefined;
  private endsLine = true;
  lastLine = '';

  constructor(
    readonly path: string,
    private readonly command: string,
  ) {}

  add(from: StreamName, chunk: Buffer): void {
    const last = this.batch.at(-1);
    if (last?.from === from) last.chunks.push(chunk);
    else this.batch.push({ from, chunks: [chunk] });
    this.batchBytes += chunk.length;
    if (this.batchBytes >= BATCH.bytes) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH.ms);
  }

  /** Makes sure that the file is there, also for a command that has printed nothing. */
  flush(): void {
    this.write(this.takeBatch());
  }

  /** A quick command that printed nothing leaves no entry. */
  end(how: string): void {
    const held = () => Object.values(this.streams).map(({ held, decoder }) => redact(held + decoder.end()));
    const text = this.takeBatch() + held().join('');
    if (!text && this.size === undefined) return;
    const endsLine = text ? text.endsWith('\n') : this.endsLine;
    this.write(`${text}${endsLine ? '' : '\n'}--- ${how}\n`);
  }

  private takeBatch(): string {
    clearTimeout(this.timer);
    const { batch } = this;
    [this.batch, this.batchBytes, this.timer] = [[], 0, undefined];
    return batch.map(({ from, chunks }) => this.read(from, Buffer.concat(chunks))).join('');
  }

  private read(from: StreamName, bytes: Buffer): string {
    const stream = this.streams[from];
    const { clean, held } = redactSoFar(stream.held + plain(stream.decoder.write(bytes)));
    stream.held = held;
    stream.tail = (stream.tail + clean).slice(-TAIL_CHARS);
    this.lastLine = lastLines(stream.tail + (held.length > HARMLESS_CHARS ? '…' : held), 1).trim() || this.lastLine;
    return clean;
  }

  private write(text: string): void {
    const isFirst = this.size === undefined;
    const entry = isFirst ? `--- ${this.startedAt.toISOString()} ${redact(plain(this.command))}\n${text}` : text;
    if (!entry) return;
    this.endsLine = entry.endsWith('\n');
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      this.size ??= entryAt(this.path)?.size ?? 0;
      if (this.size > (isFirst ? MAX_BYTES.betweenCommands : MAX_BYTES.withinOne)) {
        this.size = 0;
        renameSync(this.path, `${this.path}.1`);
      }
      appendFileSync(this.path, entry, { mode: 0o600 });
      this.size += Buffer.byteLength(entry);
    } catch {
      // A full disk is for the journal to report. It must not look like a failure of the command.
    }
  }
}
