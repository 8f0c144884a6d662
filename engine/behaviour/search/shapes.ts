// What the recorded calls show of each argument. Variations stay within it.
import { type Case, type Entry, isTagged, type Step, type Tagged, type Value } from '../calls.js';
import { HAS_FIELDS, isFixed, type Place, placesOf, typeOf } from './places.js';

const MOST_VALUES = 300;

export class Shapes {
  private readonly values = new Map<string, Value[]>();
  private readonly known = new Set<string>();
  readonly steps: Step[] = [];
  /** Every string that was seen. */
  readonly strings: string[] = [];

  /** `isInCode` says whether the project's code has this word. */
  constructor(
    cases: readonly Case[],
    private readonly isInCode: (word: string) => boolean,
  ) {
    for (const steps of cases) {
      this.steps.push(...steps);
      for (const { role, value } of placesOf(steps)) this.add(role, value);
    }
  }

  private add(role: string, value: Value): void {
    const values = this.seenAs(role);
    const key = values.length < MOST_VALUES && JSON.stringify([role, value]);
    if (!key || this.known.has(key)) return;
    this.known.add(key);
    this.values.set(role, [...values, value]);
    if (typeof value === 'string' && value.length < 500) this.strings.push(value);
  }

  seenAs(role: string): readonly Value[] {
    return this.values.get(role) ?? [];
  }

  /** Those of one type, such as all the lists. */
  alike({ role, value }: Place): Tagged[] {
    return this.seenAs(role).filter((each): each is Tagged => isTagged(each) && typeOf(each) === typeOf(value));
  }

  /** JavaScript has one type for numbers, but where only whole ones were seen, others may make no sense. */
  takesFractions({ role, value }: Place): boolean {
    const isFraction = (each: Value) => typeof each === 'number' && !Number.isInteger(each);
    return typeOf(value) === 'float' || this.seenAs(role).some((each) => isFraction(each) || typeOf(each) === 'float');
  }

  /** Not so for a tuple, a point, or a row of a matrix. */
  mayResize(place: Place): boolean {
    const lengths = new Set(this.alike(place).map(({ items }) => items?.length));
    const isRow = place.role.endsWith('/');
    const { value } = place;
    if (!isTagged(value) || HAS_FIELDS.test(value.type)) return false;
    return lengths.size > 1 || !(isFixed(value) || isRow);
  }

  /** A key of a table, as opposed to a field that the code counts on. */
  isData({ value }: Place, key: Value): boolean {
    return typeOf(value) !== 'arguments' && (typeof key !== 'string' || typeOf(value) === 'Map' || !this.isInCode(key));
  }

  mayLack(place: Place, [key]: Entry): boolean {
    return this.isData(place, key) || this.alike(place).some(({ entries = [] }) => !entries.some(([it]) => it === key));
  }
}
