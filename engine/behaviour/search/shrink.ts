// Smaller cases that may still show a difference.
import { type Case, isTagged, type Value } from '../calls.js';
import { isOpaque, type Place, placesOf } from './places.js';
import type { Shapes } from './shapes.js';

/** The list without one of its halves, quarters and so on. */
function* withoutAPart<T>(list: readonly T[]): Generator<T[]> {
  for (let size = list.length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2))
    for (let at = 0; at < list.length; at += size) yield list.toSpliced(at, size);
}

function* smallerValues(place: Place, shapes: Shapes): Generator<Value> {
  const { value } = place;
  if (typeof value === 'string') for (const rest of withoutAPart([...value])) yield rest.join('');
  const isFloat = isTagged(value) && value.type === 'float';
  const number = isFloat ? Number(value.text) : value;
  if (typeof number === 'number') {
    const nearer = [0, Math.sign(number), Math.trunc(number / 2), Math.trunc(number), number - Math.sign(number)];
    for (const each of nearer.filter((it) => Math.abs(it) < Math.abs(number)))
      yield isFloat ? { type: 'float', text: String(each) } : each;
  }
  if (!isTagged(value) || isOpaque(value)) return;
  if (value.items && shapes.mayResize(place)) for (const items of withoutAPart(value.items)) yield { ...value, items };
  const { entries = [] } = value;
  const optional = entries.filter((entry) => shapes.mayLack(place, entry));
  for (const kept of withoutAPart(optional))
    yield { ...value, entries: entries.filter((entry) => kept.includes(entry) || !optional.includes(entry)) };
}

/** The boldest cuts come first. */
export function* smallerCases(steps: Case, shapes: Shapes): Generator<Case> {
  for (const fewer of withoutAPart(steps)) if (fewer.length > 0) yield fewer;
  for (const place of placesOf(steps)) for (const value of smallerValues(place, shapes)) yield place.with(value);
}
