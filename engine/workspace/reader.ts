import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, Script } from 'node:vm';
import { errnoOf, KaizenError, messageOf } from '../errors.js';
import { redact } from '../system/environment.js';
import { entryAt, isInside, readBytes, walk } from '../system/files.js';
import { clip, decodeText, isBinary } from '../system/text.js';
import { canonicalPath } from './paths.js';
import { globMatcher, isReserved } from './scope.js';

/** Read-only access for agents. Paths are relative to the workspace; `references/…` are the profile's. */
export interface Reader {
  /** The same content as real folders, the workspace first, for agents that bring their own file tools. */
  folders: readonly string[];
  /** Absolute paths inside those folders that such agents must be denied. */
  hidden: readonly string[];
  /** Each returns bounded text for a model, and throws a KaizenError for a path that is missing or out of bounds. */
  read(path: string, range?: { offset?: number; limit?: number }): Promise<string>;
  search(pattern: string, glob?: string): Promise<string>;
  list(glob?: string): Promise<string>;
}

interface Readable {
  root: string;
  context: string;
  hidden: readonly string[];
  /** The workspace's files. Others, such as an ignored `.env`, are not for agents. */
  files(): Promise<string[]>;
}

const MAX = { chars: 24_000, lines: 400, line: 2000, matches: 60, listed: 300, bytes: 20_000_000, searchMs: 5000 };
/** Run in a context of its own, because only there can a regular expression that backtracks for ever be stopped. */
const MATCH = new Script('lines.flatMap((line, index) => (pattern.test(line) ? [index] : []))');

const refuse = (message: string, fix?: string) => new KaizenError('usage', message, fix);

export class FolderReader implements Reader {
  readonly folders: readonly string[];
  readonly hidden: readonly string[];
  private known: Promise<string[]> | undefined;

  constructor(private readonly readable: Readable) {
    this.folders = [readable.root, readable.context];
    this.hidden = readable.hidden;
  }

  async read(path: string, { offset = 1, limit = MAX.lines } = {}): Promise<string> {
    const text = this.textOf(await this.locate(path));
    if (text === undefined) throw refuse(`${path} is binary or too large to read`);
    const lines = text.replace(/\n$/, '').split(/\r?\n/);
    const first = Math.max(1, offset);
    const shown: string[] = [];
    for (let size = 0; shown.length < limit && first + shown.length <= lines.length && size < MAX.chars; ) {
      const number = first + shown.length;
      shown.push(`${number}\t${clip(lines[number - 1] ?? '', MAX.line)}`);
      size += shown.at(-1)?.length ?? 0;
    }
    const next = first + shown.length;
    if (shown.length === 0) return `${path} has only ${lines.length} lines.`;
    return (
      redact(shown.join('\n')) +
      (next <= lines.length ? `\n(${lines.length} lines in all; go on with offset ${next})` : '')
    );
  }

  async search(source: string, glob?: string): Promise<string> {
    const context = createContext({ pattern: compile(source), lines: [] });
    const found: string[] = [];
    for (const path of await this.matching(glob)) {
      const text = this.textOf(this.fileOf(path)) ?? '';
      context.lines = text.split(/\r?\n/);
      for (const index of matchesIn(context))
        found.push(`${path}:${index + 1}: ${clip(context.lines[index].trim(), 200)}`);
      if (found.length > MAX.matches)
        return `${redact(found.slice(0, MAX.matches).join('\n'))}\n(more matches; narrow the search)`;
    }
    return redact(found.join('\n')) || 'No matches.';
  }

  async list(glob?: string): Promise<string> {
    const paths = await this.matching(glob);
    const more = paths.length > MAX.listed ? `\n(${paths.length} files in all; narrow the glob)` : '';
    return paths.slice(0, MAX.listed).join('\n') + more || 'No files.';
  }

  private async all(): Promise<string[]> {
    this.known ??= this.readable.files().then((files) => {
      const extra = walk(this.readable.context, () => false).map((path) =>
        path.startsWith('references/') && !files.includes(path) ? path : `@run/${path}`,
      );
      return [...files.filter((path) => !this.isHidden(join(this.readable.root, path))), ...extra];
    });
    return this.known;
  }

  private async matching(glob?: string): Promise<string[]> {
    const all = await this.all();
    return glob ? all.filter(globMatcher(canonicalPath(this.readable.root, glob))) : all;
  }

  private isHidden(file: string): boolean {
    return this.hidden.some((hidden) => isInside(hidden.toLowerCase(), file.toLowerCase()));
  }

  private fileOf(path: string): string {
    const { root, context } = this.readable;
    if (path.startsWith('@run/')) return join(context, path.slice('@run/'.length));
    return path.startsWith('references/') && !existsSync(join(root, path)) ? join(context, path) : join(root, path);
  }

  private async locate(given: string): Promise<string> {
    const { root, context } = this.readable;
    const path = given.startsWith(`${context}/`) ? given.slice(context.length + 1) : canonicalPath(root, given);
    const known = await this.all();
    const name = [path, `@run/${path}`].find((each) => known.includes(each));
    if (name && this.folders.some((folder) => isInside(realpathSync(folder), realpathSync(this.fileOf(name)))))
      return this.fileOf(name);
    if (!isReserved(path) && known.some((each) => each.startsWith(`${path.replace(/\/$/, '')}/`))) {
      throw refuse(`${given} is a folder`, 'List it, with its path as the glob.');
    }
    throw refuse(
      `there is no readable file ${given} in the workspace`,
      'Paths are relative to the project; list or search to find it.',
    );
  }

  private textOf(file: string): string | undefined {
    const entry = entryAt(file);
    const bytes = entry?.isFile() && entry.size <= MAX.bytes ? readBytes(file) : undefined;
    return bytes && !isBinary(bytes) ? decodeText(bytes) : undefined;
  }
}

function compile(source: string): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw refuse(
      messageOf(error),
      'Give a JavaScript regular expression; put a backslash before ( [ { . * + ? to find them.',
    );
  }
}

function matchesIn(context: object): number[] {
  try {
    return MATCH.runInContext(context, { timeout: MAX.searchMs });
  } catch (error) {
    if (errnoOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
      throw refuse('that search takes too long', 'Use a simpler pattern.');
    throw error;
  }
}
