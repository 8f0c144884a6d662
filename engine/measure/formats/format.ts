import { isObject, type JsonObject, listIn, textIn } from '../output/json-scanner.js';
import { convert, unitAt } from '../output/units.js';

export { objectIn, textIn } from '../output/json-scanner.js';

/** One result of one benchmark. A benchmark that is repeated gives several. */
export interface Benchmark {
  name: string;
  /** Tells apart benchmarks of the same name: their file, package or suite. */
  group?: string;
  /** The time of one operation. NaN where the benchmark is named but its time cannot be read, which gets a warning. */
  ms?: number;
  /** The harness's own samples behind `ms`, in their order and in any unit. */
  timings?: number[];
  /** In place of `ms`, for a benchmark that measures something else than time. */
  amount?: { number: number; unit: string };
  /** Whatever else it reports, by KPI name. */
  metrics?: Record<string, number>;
}

/** How one harness reports. To add one, write a file beside this one and list it in `index.ts`. */
export interface Format {
  /** As the user knows it. */
  name: string;
  text?: {
    /** Marks output as this harness's. `read` is called only then, and it is a warning if that finds nothing. */
    sign: RegExp;
    /** The lines have no colours and no space at their end, and none is empty or very long. */
    read(lines: readonly string[]): Iterable<Benchmark>;
    /** For a harness whose JSON only wraps its text: the piece of text in one object. */
    unwrap?(object: JsonObject): string;
  };
  /** Called with each JSON object in the output, also within a list. Returns nothing for another harness's. */
  json?(object: JsonObject): Benchmark[];
}

export const objectsIn = (list: unknown): JsonObject[] => listIn(list).filter(isObject);

export const numbersIn = (list: unknown): number[] =>
  listIn(list)
    .flat()
    .filter((each) => typeof each === 'number');

/** A number in JSON or in a table, or NaN. A harness is known to group by thousands, so here `1,234` is 1234. */
export function figure(written: unknown): number {
  if (typeof written === 'number') return written;
  const isNumber = /^(\d{1,3}([,']\d{3})+|\d+)(\.\d+)?(e[+-]?\d+)?$/i.test(textIn(written));
  return isNumber ? Number(textIn(written).replace(/[,']/g, '')) : Number.NaN;
}

/** The time of one operation, from a time (`us`, `ns/op`) or a rate (`ops/s`). NaN for any other unit. */
export function inMs(written: unknown, unit: unknown): number {
  const rate = /^(?:ops?|iters?|iterations|it|i) ?\/ ?(\p{L}+)$/iu.exec(textIn(unit).replace(/^hz$/i, 'ops/s'))?.[1];
  const value = rate ? 1 / figure(written) : figure(written);
  return convert(value, unitAt(rate ?? textIn(unit)) ?? '', 'ms') ?? Number.NaN;
}

/** Those of the keys that hold a number. */
export function numbersAt(object: JsonObject, keys: readonly string[]): Record<string, number> {
  return Object.fromEntries(keys.flatMap((key) => (typeof object[key] === 'number' ? [[key, object[key]]] : [])));
}

/** Gives the mean as `ms`, and as metrics mean, median, min and max: as written, and as `median_ms` and so on. */
export function statistics(times: JsonObject, unit: unknown, others: Record<string, number> = {}) {
  const written = numbersAt(times, ['mean', 'median', 'min', 'max']);
  const converted = Object.entries(written).map(([key, value]) => [`${key}_ms`, inMs(value, unit)]);
  return { ms: inMs(times.mean, unit), metrics: { ...Object.fromEntries(converted), ...written, ...others } };
}

/** The cells of a table's line. */
export const cellsOf = (line: string, border: string): string[] =>
  line
    .trim()
    .split(border)
    .map((cell) => cell.trim());
