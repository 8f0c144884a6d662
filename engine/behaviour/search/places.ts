// The values in a case that may be varied or shrunk, each with a way to put another in its place.
import { type Case, type Entry, isTagged, type Tagged, type Value } from '../calls.js';

export interface Place {
  /** The same for values that play the same part, such as the items of one function's first argument. */
  role: string;
  value: Value;
  depth: number;
  with(value: Value): Case;
}

/** A large value is cut down before its parts are looked at. */
const MOST_PARTS = 30;
const OPAQUE = /^(function|reference|pickle|module|cycle)$/;
export const HAS_FIELDS = /^(arguments|new|Date|range)$/;

export const isOpaque = (value: Value): boolean => isTagged(value) && OPAQUE.test(value.type);

export const typeOf = (value: Value): string => (isTagged(value) ? value.type : value === null ? 'null' : typeof value);

/** Its items differ in meaning, so its length is part of its shape. */
export const isFixed = ({ type, items = [] }: Tagged): boolean =>
  HAS_FIELDS.test(type) || (type === 'tuple' && (items.length <= 3 || new Set(items.map(typeOf)).size > 1));

function* placesIn(place: Place): Generator<Place> {
  const { value, role } = place;
  yield place;
  if (!isTagged(value) || isOpaque(value)) return;
  const { items = [], entries = [] } = value;
  const depth = place.depth + 1;
  for (const [index, item] of items.slice(0, MOST_PARTS).entries()) {
    const put = (other: Value) => place.with({ ...value, items: items.with(index, other) });
    yield* placesIn({ role: `${role}/${isFixed(value) ? index : ''}`, value: item, depth, with: put });
  }
  for (const [index, [key, item]] of entries.slice(0, MOST_PARTS).entries()) {
    const put = (other: Value) => place.with({ ...value, entries: entries.with(index, [key, other] as Entry) });
    yield* placesIn({ role: `${role}.${isTagged(key) ? '' : key}`, value: item, depth, with: put });
  }
}

export const placesOf = (steps: Case): Place[] =>
  steps.flatMap((step, index) => {
    const put = (args: Value) => steps.with(index, { ...step, args: args as Tagged });
    return [...placesIn({ role: step.name, value: step.args, depth: 0, with: put })];
  });
