/** The same numbers in each replay, so that `kaizen verify` tries the same inputs. */
export class Random {
  constructor(private state = 1) {}

  /** From 0, and below `limit`. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  chance(share: number): boolean {
    return this.below(1000) < 1000 * share;
  }

  pick<T>(list: readonly T[]): T {
    return list[this.below(list.length)] as T;
  }

  /** From a list that is not empty, each list as likely as the next. */
  pickFrom<T>(...lists: (readonly T[])[]): T {
    return this.pick(this.pick(lists.filter(({ length }) => length > 0)));
  }

  shuffled<T>(list: readonly T[]): T[] {
    const keyed = list.map((item) => ({ item, key: this.below(2 ** 30) }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}
