// JavaScript's values as JSON, and back. Jest makes objects in a realm of its own, so nothing here uses `instanceof`.
import { types } from 'node:util';
import { type Entry, isTagged, LIMITS, Skip, type Tagged, type Value } from '../calls.js';

export type Callable = (...args: unknown[]) => unknown;
export type Members = Record<string | number, unknown>;

export const isObject = (value: unknown): value is Members =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

/** As an object literal makes it. */
export function isPlainData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  const isLiteral = !prototype || (!Object.getPrototypeOf(prototype) && Object.hasOwn(prototype, 'hasOwnProperty'));
  return typeof value === 'object' && isLiteral;
}

export const hasMethods = (value: object): boolean => Object.values(value).some((each) => typeof each === 'function');

function primitive(value: unknown): Value {
  if (value === undefined) return { type: 'undefined' };
  if (typeof value === 'bigint') return { type: 'bigint', text: String(value) };
  if (typeof value === 'symbol') return { type: 'symbol', text: value.description };
  return typeof value === 'number' && !Number.isFinite(value)
    ? { type: 'float', text: String(value) }
    : (value as Value);
}

/** Encodes the standard types. It throws a `Skip` once there is too much. */
export class Encoder {
  size = 0;
  private readonly ancestors: object[] = [];

  /** `special` may take any object first, and `other` gets those of no standard type. */
  constructor(
    private readonly special: (value: Members, encoder: Encoder) => Value | undefined,
    private readonly other: (value: Members, encoder: Encoder) => Value,
  ) {}

  encode(value: unknown): Value {
    this.size += typeof value === 'string' ? 1 + value.length / 20 : 1;
    if (this.size > LIMITS.values || this.ancestors.length > LIMITS.depth) throw new Skip('large');
    if (!isObject(value)) return primitive(value);
    if (this.ancestors.includes(value)) return { type: 'cycle' };
    this.ancestors.push(value);
    const encoded = this.special(value, this) ?? this.standard(value) ?? this.other(value, this);
    this.ancestors.pop();
    return encoded;
  }

  items(values: Iterable<unknown>): Value[] {
    return Array.from(values, (each) => this.encode(each));
  }

  entries(pairs: Iterable<readonly [unknown, unknown]>): Entry[] {
    return Array.from(pairs, ([key, value]) => [this.encode(key), this.encode(value)]);
  }

  private standard(value: object): Value | undefined {
    if (Array.isArray(value)) return { type: 'list', items: this.items(value) };
    if (types.isMap(value)) return { type: 'Map', entries: this.entries(value) };
    if (types.isSet(value)) return { type: 'Set', items: this.items(value) };
    if (types.isDate(value)) return { type: 'Date', items: [primitive(value.getTime())] };
    if (types.isRegExp(value)) return { type: 'RegExp', text: String(value) };
    if (types.isTypedArray(value)) return { type: value.constructor.name, items: this.items(value) };
    if (value.constructor?.name === 'URL' && 'href' in value) return { type: 'URL', text: String(value.href) };
    return isPlainData(value) ? { type: 'object', entries: this.entries(Object.entries(value)) } : undefined;
  }
}

/** `other` makes references and functions. */
export function decode(value: Value, other: (value: Tagged) => unknown): unknown {
  if (!isTagged(value)) return value;
  const { type, text = '' } = value;
  const items = value.items?.map((item) => decode(item, other)) ?? [];
  const entries = value.entries?.map(([key, each]) => [decode(key, other), decode(each, other)] as const) ?? [];
  const makers: Record<string, () => unknown> = {
    undefined: () => undefined,
    float: () => Number(text),
    bigint: () => BigInt(text),
    symbol: () => Symbol.for(text),
    list: () => items,
    object: () => Object.fromEntries(entries),
    Map: () => new Map(entries),
    Set: () => new Set(items),
    Date: () => new Date(Number(items[0])),
    RegExp: () => new RegExp(text.slice(1, text.lastIndexOf('/')), text.slice(text.lastIndexOf('/') + 1)),
    URL: () => new URL(text),
    Buffer: () => Buffer.from(items as number[]),
  };
  if (/^\w+\dArray$|ClampedArray$/.test(type)) return Reflect.get(globalThis, type).from(items);
  return (makers[type] ?? (() => other(value)))();
}
