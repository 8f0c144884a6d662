// What a caller can see of a value or an error.
import { types } from 'node:util';
import { type Effect, LIMITS, Skip, type Value } from '../calls.js';
import { Encoder, hasMethods, isObject, isPlainData, type Members } from './values.js';

const TYPE_FAULT = /is not (a function|iterable|a constructor)|^Cannot (read|set|destructure|convert|use|create|mix)/;
const OF_THE_RUNTIME =
  /is not defined$|^Reduce of empty|^Invalid (typed )?(array|count|code point)|^Cannot (assign|add)/;
const OUT_OF_ROOM = /^Maximum call stack|^Invalid string length|allocation failed|maximum size exceeded/i;

function instance(value: Members, encoder: Encoder): Value {
  const fields = Object.entries(value).filter(([key, each]) => !/^[_$]/.test(key) && typeof each !== 'function');
  const message = types.isNativeError(value) ? [['message', value.message] as const] : [];
  return { type: 'instance', text: value.constructor?.name, entries: encoder.entries([...message, ...fields]) };
}

/** An object literal with methods is one whose fields may be private. */
const withMethods = (value: Members, encoder: Encoder): Value | undefined =>
  isPlainData(value) && hasMethods(value) ? instance(value, encoder) : undefined;

function other(value: Members, encoder: Encoder): Value {
  if (typeof value === 'function') return { type: 'function' };
  if (types.isAnyArrayBuffer(value)) return { type: 'ArrayBuffer', items: encoder.items(new Uint8Array(value)) };
  return instance(value, encoder);
}

export const observe = (value: unknown): Value => new Encoder(withMethods, other).encode(value);

/** For arguments and receivers, which may lead to all of a program's data. */
export function observeIfSmall(value: unknown): Value {
  try {
    return observe(value);
  } catch (error) {
    if (error instanceof Skip) return { type: 'unknown' };
    throw error;
  }
}

export const isIterator = (value: unknown): value is Iterator<unknown> | AsyncIterator<unknown> =>
  isObject(value) &&
  typeof value.next === 'function' &&
  /Iterator|Generator/.test(Reflect.get(value, Symbol.toStringTag));

/** Each item is looked at as it comes, since a generator may yield one array again and again. */
export async function observeIterator(next: () => unknown): Promise<Value> {
  const items: Value[] = [];
  while (items.length < LIMITS.yields) {
    const { done, value } = (await next()) as IteratorResult<unknown>;
    if (done) break;
    items.push(observe(value));
  }
  return { type: 'iterator', items };
}

/** It throws a `Skip` for an error that is the replay's doing. */
export function observeError(error: unknown): Effect['error'] {
  if (error instanceof Skip) throw error;
  if (!isObject(error)) return { name: typeof error, message: String(error) };
  const [name, message, code] = [String(error.name), String(error.message), String(error.code)];
  if (code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || OUT_OF_ROOM.test(message)) throw new Skip('slow');
  if (code === 'ERR_ACCESS_DENIED') throw new Skip('io');
  if (/MODULE_NOT_FOUND|DYNAMIC_IMPORT|REQUIRE_ASYNC|DLOPEN/.test(code)) throw new Skip('load');
  if (name === 'TypeError' && TYPE_FAULT.test(message)) return { name, isTypeFault: true };
  return OF_THE_RUNTIME.test(message) ? { name } : { name, message };
}
