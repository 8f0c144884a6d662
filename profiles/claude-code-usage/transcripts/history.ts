import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { errnoOf } from '../../../engine/errors.js';
import { type JsonObject, objectIn } from '../../../engine/measure/output/json-scanner.js';
import { claudeFolderName, claudeHome, LONGEST_FOLDER_NAME } from '../../../engine/system/claude-folders.js';
import { isInside, namesIn, walk } from '../../../engine/system/files.js';
import { Tally } from './habits.js';
import { LineReader, type Position } from './lines.js';
import { Seen, type SharedState, Transcript } from './transcript.js';

/** Only a line with a call, a typed command or an awaited result is parsed. Most of a transcript is other results. */
const CALL = Buffer.from('"tool_use"');
const COMMAND = Buffer.from('<command-name>');
const RESULT = Buffer.from('"tool_use_id"');
const BRACE = 0x7b;

interface Found {
  path: string;
  /** Its folder is named exactly after this project. */
  isNamed: boolean;
  size: number;
  modified: number;
}

interface Progress extends Found {
  position: Position;
  transcript: Transcript;
  /** Unknown until a record says where the session ran. */
  belongs: boolean | undefined;
}

function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function recordIn(bytes: Buffer): JsonObject | undefined {
  try {
    return objectIn(JSON.parse(bytes.toString('utf8', bytes[0] === BRACE ? 0 : Math.max(0, bytes.indexOf(BRACE)))));
  } catch {
    return undefined;
  }
}

/** A project's transcripts, or with `everywhere` all the user's. Reading again takes only what has been added. */
export class History {
  /** One for each period: before the first boundary, between each two, and after the last. */
  tallies: Tally[] = [];
  damagedLines = 0;
  unreadable = 0;
  private files = new Map<string, Progress>();
  private shared: SharedState;
  private turn: Promise<unknown> = Promise.resolve();
  private readonly everywhere: boolean;

  /** `boundaries` are times in milliseconds, in order. */
  constructor(
    private readonly project: string,
    private readonly options: { everywhere?: boolean; boundaries?: readonly number[] } = {},
  ) {
    this.everywhere = Boolean(options.everywhere) || project === homedir();
    this.shared = this.startAfresh();
  }

  /** The only tally, if there are no boundaries. */
  get total(): Tally {
    return this.tallies[0] ?? new Tally();
  }

  get transcripts(): number {
    return [...this.files.values()].filter(({ belongs }) => belongs).length;
  }

  get folder(): string {
    return join(claudeHome(), 'projects', this.everywhere ? '' : claudeFolderName(this.project));
  }

  /** Readers take turns, or both would count the same lines. */
  read(signal?: AbortSignal): Promise<this> {
    const reading = this.turn.then(() => this.catchUp(signal));
    this.turn = reading.catch(() => undefined);
    return reading;
  }

  private async catchUp(signal?: AbortSignal): Promise<this> {
    const found = this.find();
    const now = new Map(found.map((file) => [file.path, file]));
    const hasOnlyGrown = ({ path, size, modified }: Found) => {
      const file = now.get(path);
      return file && (file.size > size || (file.size === size && file.modified === modified));
    };
    if (![...this.files.values()].every(hasOnlyGrown)) this.shared = this.startAfresh();
    const reader = new LineReader();
    this.unreadable = 0;
    for (const file of found) {
      const progress = this.files.get(file.path) ?? this.begin(file);
      if (progress.size === file.size || progress.belongs === false) continue;
      try {
        await reader.read(file.path, progress.position, (bytes, whole) => this.take(progress, bytes, whole), signal);
        progress.transcript.close();
        Object.assign(progress, file);
      } catch (error) {
        if (signal?.aborted || !errnoOf(error)) throw error;
        this.unreadable++;
      }
    }
    return this;
  }

  private startAfresh(): SharedState {
    const { boundaries = [] } = this.options;
    this.tallies = [0, ...boundaries].map(() => new Tally());
    this.files = new Map();
    this.damagedLines = 0;
    const tallyAt = (timestamp: unknown) => {
      if (boundaries.length === 0) return this.tallies[0];
      const time = Date.parse(String(timestamp));
      return Number.isNaN(time) ? undefined : this.tallies[boundaries.findLastIndex((at) => at <= time) + 1];
    };
    return { seen: new Seen(), tallyAt };
  }

  /** Oldest first, so that a call which a resumed session repeats counts where it was made. */
  private find(): Found[] {
    const projects = join(claudeHome(), 'projects');
    const own = claudeFolderName(this.project);
    const stem = own.slice(0, LONGEST_FOLDER_NAME);
    return namesIn(projects)
      .filter((name) => this.everywhere || name === own || name.startsWith(stem === own ? `${own}-` : stem))
      .flatMap((name) =>
        walk(join(projects, name), (entry) => entry === 'memory' || entry === 'tool-results').flatMap((file) => {
          const path = join(projects, name, file);
          const stats = file.endsWith('.jsonl') ? statOf(path) : undefined;
          return stats?.isFile() ? { path, isNamed: name === own, size: stats.size, modified: stats.mtimeMs } : [];
        }),
      )
      .sort((a, b) => a.modified - b.modified || (a.path < b.path ? -1 : 1));
  }

  private begin(file: Found): Progress {
    const transcript = new Transcript(file.path, this.files.size + 1, this.shared);
    const progress = { ...file, size: 0, position: { offset: 0, line: 1 }, transcript, belongs: undefined };
    this.files.set(file.path, progress);
    return progress;
  }

  private take(progress: Progress, bytes: Buffer, whole: boolean): boolean {
    const isMarked =
      (progress.transcript.awaitsResult && bytes.includes(RESULT)) || bytes.includes(CALL) || bytes.includes(COMMAND);
    if (!isMarked && progress.belongs) return true;
    const record = recordIn(bytes);
    if (!record && isMarked && whole) this.damagedLines++;
    if (record) progress.belongs ??= this.ranHere(record, progress);
    if (record && progress.belongs) progress.transcript.take(record, progress.position.line);
    return progress.belongs !== false;
  }

  /** A folder's name does not settle it: /a/b-c and /a/b/c share one, and a session in a subfolder has another. */
  private ranHere({ cwd, type }: JsonObject, { isNamed }: Found): boolean | undefined {
    if (this.everywhere) return true;
    if (typeof cwd !== 'string') return type === 'assistant' || type === 'user' ? isNamed : undefined;
    return isInside(this.project, cwd) || (isNamed && claudeFolderName(cwd) !== claudeFolderName(this.project));
  }
}

const histories = new WeakMap<object, History>();

/** A run's measurer and proposer share one reading of the transcripts, which goes when the run's config does. */
export function historyOf(config: { project: string; user?: boolean }): History {
  const history = histories.get(config) ?? new History(config.project, { everywhere: config.user });
  histories.set(config, history);
  return history;
}
