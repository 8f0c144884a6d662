export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

// Other programs' JSON changes from version to version, so a field of the wrong type reads as an empty one.
export const objectIn = (value: unknown): JsonObject => (isObject(value) ? value : {});
export const listIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const textIn = (value: unknown): string => (typeof value === 'string' ? value : '');

const DEEPEST = 100;
const INVALID = Symbol('invalid');
const SPACE = /\s*/y;
/** With NaN and Infinity, which Python's json module prints. */
const LITERAL = /-?(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|Infinity)|NaN|true|false|null/y;
const WORDS: JsonObject = { true: true, false: false, null: null };
const STRING_STOP = /["\\\n]/g;
const ESCAPE = /\\(["\\/bfnrt]|u[\da-fA-F]{4})/y;

/**
 * JSON.parse can only be tried on a guess of where a value ends, and guessing from each brace is quadratic. This
 * reads as far as the text is JSON and tells where it stopped, so that the search can go on from there.
 */
class Scanner {
  at = 0;

  constructor(private readonly text: string) {}

  value(depth: number): unknown {
    if (depth > DEEPEST) return INVALID;
    if (this.skip('{')) return this.object(depth);
    if (this.skip('[')) return this.array(depth);
    if (this.skip('"')) return this.string();
    const literal = this.take(LITERAL);
    if (literal === undefined) return INVALID;
    return Object.hasOwn(WORDS, literal) ? WORDS[literal] : Number(literal);
  }

  private object(depth: number): unknown {
    const entries: [string, unknown][] = [];
    const closed = this.items('}', () => {
      const key = this.skip('"') ? this.string() : INVALID;
      const value = key !== INVALID && this.skip(':') ? this.value(depth + 1) : INVALID;
      entries.push([String(key), value]);
      return value;
    });
    return closed ? Object.fromEntries(entries) : INVALID;
  }

  private array(depth: number): unknown {
    const values: unknown[] = [];
    const closed = this.items(']', () => {
      values.push(this.value(depth + 1));
      return values.at(-1);
    });
    return closed ? values : INVALID;
  }

  /** A comma after the last item is accepted, because shell scripts print those. */
  private items(close: string, item: () => unknown): boolean {
    do {
      if (this.skip(close)) return true;
      if (item() === INVALID) return false;
    } while (this.skip(','));
    return this.skip(close);
  }

  private string(): string | typeof INVALID {
    const start = this.at;
    let escaped = false;
    for (;;) {
      STRING_STOP.lastIndex = this.at;
      this.at = STRING_STOP.exec(this.text)?.index ?? this.text.length;
      if (this.text[this.at] === '"') break;
      if (this.take(ESCAPE) === undefined) return INVALID;
      escaped = true;
    }
    const content = this.text.slice(start, this.at++);
    return escaped ? JSON.parse(`"${content.replaceAll('\t', '\\t')}"`) : content;
  }

  private skip(mark: string): boolean {
    if (this.text.charCodeAt(this.at) <= 32) this.take(SPACE);
    if (this.text[this.at] !== mark) return false;
    this.at++;
    return true;
  }

  private take(token: RegExp): string | undefined {
    token.lastIndex = this.at;
    const taken = token.exec(this.text)?.[0];
    this.at += taken?.length ?? 0;
    return taken;
  }
}

export interface JsonSpan {
  start: number;
  end: number;
  /** Absent where the text stopped being JSON at `end`. */
  object?: JsonObject;
}

/** The JSON objects among other text, which holds no control characters but tabs and newlines. */
export function* jsonSpans(text: string): Generator<JsonSpan> {
  const scanner = new Scanner(text);
  const opening = /\{\s*"/g;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    scanner.at = found.index;
    const value = scanner.value(0);
    opening.lastIndex = scanner.at;
    yield { start: found.index, end: scanner.at, object: isObject(value) ? value : undefined };
  }
}
