import { open } from 'node:fs/promises';

const CHUNK = 1 << 20;
/** Longer lines hold pasted images and documents, never a call. */
const LONGEST_LINE = 16 * CHUNK;
const NEWLINE = 10;

/** How far a file has been read: the start of its first unfinished line. */
export interface Position {
  offset: number;
  line: number;
}

/** Reads files line by line through one buffer, so that memory does not grow with their size. */
export class LineReader {
  private buffer = Buffer.allocUnsafe(CHUNK);

  /**
   * Moves `position` along. A last line without its newline may still be being written: it is offered as not `whole`,
   * and again next time. The bytes are valid only during the call, which returns false to stop.
   */
  async read(
    path: string,
    position: Position,
    take: (bytes: Buffer, whole: boolean) => boolean,
    signal?: AbortSignal,
  ): Promise<void> {
    const file = await open(path);
    try {
      let held = 0;
      let dropped = 0;
      for (;;) {
        signal?.throwIfAborted();
        if (held === this.buffer.length && held < LONGEST_LINE) this.buffer = Buffer.concat([this.buffer], held * 4);
        else if (held === this.buffer.length) [dropped, held] = [dropped + held, 0];
        const room = Math.min(CHUNK, this.buffer.length - held);
        const { bytesRead } = await file.read(this.buffer, held, room, position.offset + dropped + held);
        if (bytesRead === 0) break;
        const filled = this.buffer.subarray(0, held + bytesRead);
        let start = 0;
        for (let end = filled.indexOf(NEWLINE, held); end >= 0; end = filled.indexOf(NEWLINE, start)) {
          if (dropped === 0 && !take(filled.subarray(start, end), true)) return;
          position.offset += dropped + end + 1 - start;
          position.line++;
          [start, dropped] = [end + 1, 0];
        }
        held = filled.length - start;
        filled.copyWithin(0, start);
      }
      if (held > 0 && dropped === 0) take(this.buffer.subarray(0, held), false);
    } finally {
      await file.close();
    }
  }
}
