// What the cases so far have shown, short of a difference.
import { SKIPPED, type Skipped } from '../calls.js';
import type { Behaviour } from '../verdict.js';
import type { Coverage } from './changed-lines.js';
import type { Pair } from './experiment.js';

/** How close a case came to the change: 3 on a changed line, 2 in a changed function, 1 in a changed file. */
export type Nearness = 0 | 1 | 2 | 3;

type BothSides<T> = Record<'old' | 'new', T>;
const SIDES = ['old', 'new'] as const;

export class Tally {
  calls = 0;
  /** It follows "the new code". */
  doubt: string | undefined;
  private readonly passed: BothSides<Set<number>> = { old: new Set(), new: new Set() };
  /** The recorded cases that could not be compared, with the new code's probes that they passed. */
  private readonly skipped: { why: Skipped; hits: number[]; nearness: Nearness }[] = [];

  constructor(
    private readonly coverage: BothSides<Coverage>,
    private readonly loaded: ReadonlySet<number>,
  ) {}

  nearnessOf(pair: Pair): Nearness {
    const passes = (probes: 'ofChange' | 'nearChange') =>
      SIDES.some((side) => pair[side].hits.some((id) => this.coverage[side][probes].has(id)));
    if (passes('ofChange')) return 3;
    if (passes('nearChange')) return 2;
    return SIDES.some((side) => pair[side].hits.length > 0) ? 1 : 0;
  }

  /** A change of constants alone, or of a function that builds them as the module loads, may show in any call. */
  get isInFunctions(): boolean {
    const { functions } = this.coverage.new;
    const runsOnLoad = functions.some((id) => this.loaded.has(id));
    return !runsOnLoad && SIDES.some((side) => this.coverage[side].functions.length > 0);
  }

  /** Returns whether the case passed a probe that none had, and a text that stands for its way through the change. */
  agreed(pair: Pair): { isNew: boolean; way: string } {
    const before = this.passed.old.size + this.passed.new.size;
    for (const side of SIDES) for (const id of pair[side].hits) this.passed[side].add(id);
    const nearness = this.nearnessOf(pair);
    if (this.isInFunctions ? nearness >= 2 : nearness > 0 || this.loaded.size > 0) this.calls += pair.steps.length;
    this.doubt ??= pair.doubt;
    const way = SIDES.map((side) => pair[side].hits.filter((id) => this.coverage[side].nearChange.has(id))).join('|');
    return { isNew: this.passed.old.size + this.passed.new.size > before, way };
  }

  skip(why: Skipped, pair?: Pair): void {
    this.skipped.push({ why, hits: pair?.new.hits ?? [], nearness: pair ? this.nearnessOf(pair) : 0 });
  }

  /** Whether calls that were skipped may be why some changed lines have not run. */
  get lacksCalls(): boolean {
    return this.calls === 0 || (this.skipped.length > 0 && this.unrun().length > 0);
  }

  unrun(alsoPassed: readonly number[] = []): string[] {
    const passed = new Set([...this.passed.new, ...this.loaded, ...alsoPassed]);
    return this.coverage.new.unrun(passed).map(({ file, line }) => `${file}:${line}`);
  }

  get behaviour(): Behaviour {
    const reason = this.reason();
    return {
      verdict: reason ? 'unchecked' : 'same',
      calls: this.calls,
      unrun_lines: this.unrun(),
      ...(reason && { reason }),
    };
  }

  private reason(): string | undefined {
    if (this.doubt) return `the new code ${this.doubt}`;
    // Only these came by a part of a changed function that no compared call did.
    const isUnpassed = (id: number) => this.coverage.new.nearChange.has(id) && !this.passed.new.has(id);
    const missed = this.unrun().length > 0 ? this.skipped.filter(({ hits }) => hits.some(isUnpassed)) : [];
    const [nearest] = (this.calls > 0 ? missed : this.skipped).toSorted((a, b) => b.nearness - a.nearness);
    if (nearest && nearest.nearness < 2 && this.isInFunctions)
      return `no call that could be replayed ran the changed code; one into its file ${SKIPPED[nearest.why]}`;
    if (nearest) return `a call of the changed code ${SKIPPED[nearest.why]}`;
    return this.calls > 0
      ? undefined
      : 'the guards and the benchmark made no call of the changed code that kaizen could record';
  }
}
