import { isObject, type JsonObject, jsonSpans } from './json-scanner.js';
import { finite, type KpiReading, readValue, type Value } from './reading.js';

const LONGEST_NAME = 200;

export function jsonValue(value: unknown): Value {
  if (typeof value === 'number') return finite(value);
  if (typeof value === 'string') return readValue(value);
  if (typeof value !== 'object' || value === null) return readValue(String(value));
  return { fault: 'no_number', text: Array.isArray(value) ? '[…]' : '{…}' };
}

/** Nested keys are joined with dots, as in `total.lines.pct`. */
function* entriesOf(object: JsonObject, offset: number, prefix = ''): Generator<KpiReading> {
  for (const [key, value] of Object.entries(object)) {
    const name = prefix + key;
    if (name.length > LONGEST_NAME) continue;
    yield { name, value: jsonValue(value), offset };
    if (isObject(value)) yield* entriesOf(value, offset, `${name}.`);
  }
}

export interface JsonOutput {
  /** The output with its JSON blanked out, so that no other format reads it again. Offsets are unchanged. */
  rest: string;
  /** The objects that are not contract JSON, and so may be a harness's report. */
  objects: JsonObject[];
  /** `metadata.details` of the last contract JSON. */
  details?: unknown;
  /** Where contract JSON stopped being JSON. */
  brokenAt?: string;
}

export function readJsonOutput(text: string, found: (reading: KpiReading) => void): JsonOutput {
  const output: Omit<JsonOutput, 'rest'> = { objects: [] };
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, object } of jsonSpans(text)) {
    if (object) {
      for (const reading of entriesOf(isObject(object.kpis) ? object.kpis : object, start)) found(reading);
      if (!isObject(object.kpis)) output.objects.push(object);
      else if (isObject(object.metadata)) output.details = object.metadata.details;
    } else if (/"kpis"\s*:/.test(text.slice(start, end))) {
      output.brokenAt = text.slice(Math.max(start, end - 30), end + 20);
    } else continue;
    pieces.push(text.slice(copied, start), '\n'.repeat(end - start));
    copied = end;
  }
  return { ...output, rest: pieces.join('') + text.slice(copied) };
}
