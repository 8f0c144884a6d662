// Whether a caller could tell two outcomes apart.
import { type Effect, type Entry, isTagged, type Tagged, type Value } from '../calls.js';

export interface Strictness {
  /** For floats, relative to their size. */
  tolerance: number;
  /** Whether code outside the change names this field. */
  isNamedOutside(field: string): boolean;
  /** Whether only one version has a class of this name. */
  isRenamed(name: string): boolean;
}

export type Part = 'result' | 'args' | 'receiver' | 'callbacks';

interface Difference {
  step: number;
  part: Part;
}

/** Python's own `==` tells none of these apart. */
const SAME_KIND: Record<string, string> = {
  OrderedDict: 'dict',
  Counter: 'dict',
  defaultdict: 'dict',
  frozenset: 'set',
};
/** Sums in another order may give 0 and 1e-17. */
const NEAR_ZERO = 1e-3;

const kindOf = (value: Value | undefined): string =>
  isTagged(value) ? (SAME_KIND[value.type] ?? value.type) : value === null ? 'null' : typeof value;

const numberIn = (value: Value): number | undefined =>
  typeof value === 'number' ? value : isTagged(value) && value.type === 'float' ? Number(value.text) : undefined;

const sortedBy = <T>(list: readonly T[], keyOf: (item: T) => Value): T[] =>
  list
    .map((item) => ({ item, key: JSON.stringify(keyOf(item)) }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ item }) => item);

/** One comparison of two runs of a case. */
export class Comparison {
  /** A difference that callers may or may not care about. It follows "the new code". */
  doubt: string | undefined;

  constructor(
    private readonly rules: Strictness,
    private readonly isVaried: boolean,
  ) {}

  /** Over the steps that both runs finished. `kinds` are those of the steps. */
  firstDifference(old: readonly Effect[], fresh: readonly Effect[], kinds: readonly string[]): Difference | undefined {
    for (const [step, a] of old.entries()) {
      const b = fresh[step];
      // The old code was not written for such a variation, so it promises nothing from here on.
      if (!b || (this.isVaried && a.error?.isTypeFault)) return undefined;
      const part = this.differingPart(a, b, kinds[step] === 'new');
      if (part) return { step, part };
      if (a.printed !== b.printed) this.doubt ??= 'prints something else';
    }
    return undefined;
  }

  private differingPart(a: Effect, b: Effect, isNew: boolean): Part | undefined {
    if (a.error && b.error) {
      const [message, other] = [a.error.message, b.error.message];
      const isAlike = message === undefined || other === undefined || message === other;
      // What a failed call leaves half done is no promise.
      return isAlike && this.sameName(a.error.name, b.error.name) ? undefined : 'result';
    }
    if (a.error || b.error || !this.same(a.result ?? null, b.result ?? null, isNew)) return 'result';
    if (!this.same(a.args, b.args, true)) return 'args';
    if (!this.sameItems(a.callbacks, b.callbacks, true)) return 'callbacks';
    return this.same(a.receiver ?? null, b.receiver ?? null, true, true) ? undefined : 'receiver';
  }

  /** `isState` is for an object that lives on, as opposed to one that is a call's answer. */
  private same(a: Value, b: Value, isState: boolean, isReceiver = false): boolean {
    if (a === b || kindOf(a) === 'unknown' || kindOf(b) === 'unknown') return true;
    const [x, y] = [numberIn(a), numberIn(b)];
    if (x !== undefined && y !== undefined) return this.sameNumber(x, y);
    if (!isTagged(a) || !isTagged(b)) return false;
    // An object literal may have become a class.
    if ((a.type === 'instance' || b.type === 'instance' || isReceiver) && a.entries && b.entries)
      return this.sameInstance(a, b, isState);
    if (kindOf(a) !== kindOf(b) || (a.text !== b.text && !a.entries)) return false;
    if (a.entries) return this.sameEntries(a.entries, b.entries ?? [], isState);
    const [first = [], second = []] = [a.items, b.items];
    if (this.sameItems(first, second, isState)) return true;
    if (!/^set$/i.test(kindOf(a))) return false;
    const isAlike = this.sameItems(
      sortedBy(first, (it) => it),
      sortedBy(second, (it) => it),
      isState,
    );
    if (isAlike && a.type === 'Set') this.doubt ??= 'puts keys in another order';
    return isAlike;
  }

  private sameNumber(x: number, y: number): boolean {
    if (x === y || (Number.isNaN(x) && Number.isNaN(y))) return true;
    if (!Number.isFinite(x - y) || (Number.isSafeInteger(x) && Number.isSafeInteger(y))) return false;
    const size = Math.max(Math.abs(x), Math.abs(y), this.isVaried ? NEAR_ZERO : 0);
    return Math.abs(x - y) <= this.rules.tolerance * size;
  }

  private sameName(a = '', b = ''): boolean {
    return a === b || this.rules.isRenamed(a) || this.rules.isRenamed(b);
  }

  private sameItems(a: readonly Value[], b: readonly Value[], isState: boolean): boolean {
    return a.length === b.length && a.every((item, index) => this.same(item, b[index] ?? null, isState));
  }

  private sameEntries(a: readonly Entry[], b: readonly Entry[], isState: boolean): boolean {
    if (this.sameItems(a.flat(), b.flat(), isState)) return true;
    const byKey = (entries: readonly Entry[]) => sortedBy(entries, ([key]) => key).flat();
    const isAlike = a.some(([key], index) => key !== b[index]?.[0]) && this.sameItems(byKey(a), byKey(b), isState);
    if (isAlike) this.doubt ??= 'puts keys in another order';
    return isAlike;
  }

  /** Its fields may be private. They all count only in an answer whose layout is unchanged; else those that callers name. */
  private sameInstance(a: Tagged, b: Tagged, isState: boolean): boolean {
    if (a.type === b.type && !this.sameName(a.text, b.text)) return false;
    const others = new Map(b.entries);
    const fields = a.entries ?? [];
    const isLaidOutAlike = fields.length === others.size && fields.every(([key]) => others.has(key));
    return fields.every(([key, value]) => {
      const other = others.get(key);
      const holdsMore = (it: Value) => isTagged(it) && Boolean(it.items ?? it.entries);
      if (other === undefined || (holdsMore(value) && holdsMore(other) && kindOf(value) !== kindOf(other))) return true;
      const isAnswer = !isState && isLaidOutAlike && kindOf(value) === kindOf(other);
      return !(isAnswer || this.rules.isNamedOutside(String(key))) || this.same(value, other, isState);
    });
  }
}
