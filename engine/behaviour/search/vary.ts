// Makes new cases from recorded ones, with the same types and shapes.
import { type Case, type Entry, isTagged, type Tagged, type Value } from '../calls.js';
import type { Random } from '../random.js';
import { isOpaque, type Place, placesOf, typeOf } from './places.js';
import { type Dictionary, edgeNumbers, edgeStrings, lengthNear, variedNumber, variedString } from './scalars.js';
import type { Shapes } from './shapes.js';

const BYTES = /^(bytes|bytearray|Buffer)$/;
const LONG = 40;

const numberIn = (value: Value): number => Number(isTagged(value) ? value.text : value);
const isNumber = (value: Value): boolean => /^(number|float)$/.test(typeOf(value));
/** A float stays one in Python, and JSON has no NaN. */
const like = (value: Value, number: number): Value =>
  isTagged(value) || !Number.isInteger(number) ? { type: 'float', text: String(number) } : number;

export class Variations {
  constructor(
    private readonly shapes: Shapes,
    private readonly dictionary: Dictionary,
    private readonly random: Random,
  ) {}

  /** The case with one value at a time made empty, negative, reversed and so on. The arguments themselves come first. */
  edgesOf(steps: Case): Case[] {
    const places = placesOf(steps).sort((a, b) => a.depth - b.depth);
    return places.slice(0, LONG).flatMap((place) => this.edgesAt(place).map(place.with));
  }

  /** The case with a few random changes. */
  vary(steps: Case): Case {
    let varied = steps;
    for (let left = this.random.pick([1, 1, 1, 2, 2, 3, 5]); left > 0; left--) {
      const hasHistory = varied.length > 1 && this.random.chance(0.25);
      varied = hasHistory ? this.withOtherSteps(varied) : this.withOtherValue(varied);
    }
    return varied;
  }

  private edgesAt(place: Place): Value[] {
    const { value } = place;
    if (typeof value === 'boolean') return [!value];
    if (typeof value === 'string') return edgeStrings(value, this.dictionary);
    if (isNumber(value))
      return edgeNumbers(numberIn(value), this.shapes.takesFractions(place), this.dictionary).map((it) =>
        like(value, it),
      );
    if (!isTagged(value) || isOpaque(value)) return [];
    const { items, entries } = value;
    if (entries && !items)
      return [{ ...value, entries: entries.filter((entry) => !this.shapes.mayLack(place, entry)) }];
    if (!items || !this.shapes.mayResize(place)) return [];
    const few = items.slice(0, LONG);
    const lists = [[], few.slice(0, 1), few.slice(0, 2), few.toReversed(), [...few, ...few], few.slice(1)];
    return lists.map((each) => ({ ...value, items: each }));
  }

  /** Calls on one object in another order, more often, or as other tests make them. */
  private withOtherSteps(steps: Case): Case {
    const { random } = this;
    const at = 1 + random.below(steps.length - 1);
    const step = steps[at] ?? random.pick(steps);
    const owner = (name: string) => name.replace(/\.[^.]*$/, '');
    const siblings = this.shapes.steps.filter(
      (it) =>
        it.path.length === step.path.length &&
        owner(it.name) === owner(step.name) &&
        typeof it.from === typeof step.from,
    );
    const sibling = random.pickFrom(siblings, [step]);
    const added = { ...sibling, id: -1, from: step.from, path: [...step.path.slice(0, -1), ...sibling.path.slice(-1)] };
    const ways = [
      () => steps.toSpliced(at, 1),
      () => steps.toSpliced(at + random.below(steps.length - at + 1), 0, added),
      () => steps.slice(0, at + 1),
    ];
    return random.pick(ways)();
  }

  private withOtherValue(steps: Case): Case {
    const isOpen = ({ value, role }: Place) =>
      !(value === null || isOpaque(value) || typeOf(value) === 'arguments') || this.shapes.seenAs(role).length > 1;
    const places = placesOf(steps).filter(isOpen);
    if (places.length === 0) return steps;
    // By depth first, or the many items of a list would crowd out the list itself.
    const { depth } = this.random.pick(places);
    const level = this.random.chance(0.5) ? depth : Math.min(depth, 1 + this.random.below(depth));
    const place = this.random.pickFrom(
      places.filter((each) => each.depth === level),
      level < depth ? places : [],
    );
    // Equal values bring out ties, duplicates and keys that are found.
    const kindOf = (value: Value) => (Number.isInteger(value) ? 'whole' : typeOf(value));
    const twins = places.filter(({ value }) => !isTagged(value) && kindOf(value) === kindOf(place.value));
    const isCopied = twins.length > 1 && this.random.chance(0.15);
    return place.with(isCopied ? this.random.pick(twins).value : this.otherValue(place));
  }

  private otherValue(place: Place): Value {
    const { random, shapes, dictionary } = this;
    const { value, role } = place;
    const seen = shapes.seenAs(role);
    if (seen.length > 1 && random.chance(0.12)) return random.pick(seen);
    if (typeof value === 'boolean') return !value;
    if (typeof value === 'string') return variedString(value, shapes.strings, dictionary, random);
    if (isNumber(value))
      return like(value, variedNumber(numberIn(value), shapes.takesFractions(place), dictionary, random));
    if (!isTagged(value) || isOpaque(value)) return random.pickFrom(seen, [value]);
    if (value.type === 'bigint') return { ...value, text: String(variedNumber(2, false, dictionary, random)) };
    if (value.type === 'arguments') return this.otherArguments(place, value);
    if (value.entries) return { ...value, entries: this.otherEntries(place, value.entries) };
    return value.items && shapes.mayResize(place) ? { ...value, items: this.otherItems(place, value.items) } : value;
  }

  /** The first arguments of this call with the rest of another, such as its options. */
  private otherArguments(place: Place, value: Tagged): Tagged {
    const { items = [] } = value;
    const other = this.random.pickFrom(this.shapes.alike(place), [value]);
    const kept = Math.min(items.length, other.items?.length ?? 0, 1 + this.random.below(items.length));
    return { ...other, items: [...items.slice(0, kept), ...(other.items ?? []).slice(kept)] };
  }

  private otherItems(place: Place, items: readonly Value[]): Value[] {
    const { random } = this;
    const role = `${place.role}/`;
    const pool = [...items.slice(0, LONG), ...this.shapes.seenAs(role).slice(0, LONG)];
    if (pool.length === 0) return [];
    const isBytes = BYTES.test(typeOf(place.value));
    const item = () => {
      const value = random.pick(pool);
      return isBytes || random.chance(0.4) ? value : this.otherValue({ ...place, role, value });
    };
    const at = random.below(items.length + 1);
    if (items.length > LONG && random.chance(0.8)) return items.slice(at, at + 1 + random.below(12));
    const ways = [
      () => items.toSpliced(at, 1),
      () => items.toSpliced(at, 0, item()),
      () => items.toSpliced(at, 0, random.pick(pool)),
      () => items.slice(0, at),
      () => items.map(item),
      () => random.shuffled(items),
      () => Array.from({ length: lengthNear(this.dictionary, random) }, item),
    ];
    return random.pick(ways)();
  }

  private otherEntries(place: Place, entries: readonly Entry[]): Entry[] {
    const { random, shapes } = this;
    const pool = [...entries, ...shapes.alike(place).flatMap((each) => each.entries?.slice(0, LONG) ?? [])];
    if (pool.length === 0) return [];
    const [key, value] = random.pick(pool);
    const otherKey =
      shapes.isData(place, key) && random.chance(0.6) ? this.otherValue({ ...place, role: '', value: key }) : key;
    const lacking = entries.filter((entry) => shapes.mayLack(place, entry));
    const dropped = lacking.length > 0 ? random.pick(lacking) : undefined;
    const ways: (() => Entry[])[] = [
      () => entries.filter((entry) => entry !== dropped),
      () => [...entries.filter(([each]) => each !== otherKey), [otherKey, value]],
      () => [[otherKey, value], ...entries.filter(([each]) => each !== otherKey)],
    ];
    return random.pick(ways)();
  }
}
