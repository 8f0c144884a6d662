// Runs cases on old and new code, and makes sure of a difference before it counts.
import type { Case, Effect, Outcome, Skipped } from '../calls.js';
import { Comparison, type Part, type Strictness } from './compare.js';
import { Runner, type RunnerStart } from './runner.js';
import type { Shapes } from './shapes.js';
import { smallerCases } from './shrink.js';

/** One case on both versions. */
export interface Pair {
  steps: Case;
  old: Outcome;
  new: Outcome;
  /** Why it says nothing, by the old code. */
  skipped?: Skipped;
  doubt?: string;
  found?: Found;
}

/** A case whose last step shows a difference. */
export interface Found {
  steps: Case;
  effects: [old: Effect, fresh: Effect];
  part: Part;
}

/** The time for one step. A variation that takes long is not worth the wait. */
const STEP_MS = { recorded: 1000, varied: 50 };
const BATCH_MS = 300;
const SHRINKING = { batch: 60, cpuMs: 1200 };

export class Experiment {
  readonly old: Runner;
  readonly new: Runner;
  /** The old code again. Python's sets, and what a module draws at random as it loads, differ in each of these. */
  private readonly twins: Runner[];

  constructor(
    old: RunnerStart,
    fresh: RunnerStart,
    private readonly rules: Strictness,
  ) {
    const seeded = (start: RunnerStart, seed: number) =>
      new Runner({ ...start, env: { ...start.env, PYTHONHASHSEED: `${seed}`, KAIZEN_SEED: `${seed}` } });
    [this.old, this.new] = [seeded(old, 1), seeded(fresh, 1)];
    this.twins = [2, 3, 4].map((seed) => seeded(old, seed));
  }

  /** Of the search and its runners. Unlike the clock, this does not depend on how busy the machine is. */
  get cpuMs(): number {
    const { user, system } = process.cpuUsage();
    return [this.old, this.new, ...this.twins].reduce((sum, { cpuMs }) => sum + cpuMs, (user + system) / 1000);
  }

  /** The first cases, as far as both versions got. With `twin`, the old code is also compared with itself. */
  async run(
    cases: readonly Case[],
    isVaried: boolean,
    { twin = -1, stepMs = STEP_MS[isVaried ? 'varied' : 'recorded'] } = {},
  ) {
    const runners = [this.old, this.new, this.twins[twin]];
    const [olds = [], news = [], again] = await Promise.all(
      runners.map((it) => it?.run({ cases, stepMs, batchMs: BATCH_MS })),
    );
    return cases.flatMap((steps, index): Pair[] => {
      const [old, fresh, repeated] = [olds[index], news[index], again ? again[index] : olds[index]];
      if (!old || !fresh || !repeated) return [];
      const kinds = steps.map(({ kind }) => kind);
      const [comparison, control] = [new Comparison(this.rules, isVaried), new Comparison(this.rules, false)];
      const isUnsteady = again && control.firstDifference(old.effects, repeated.effects, kinds);
      const skipped = old.skipped ?? (isUnsteady ? 'unsteady' : undefined);
      const { step = -1, part } = (!skipped && comparison.firstDifference(old.effects, fresh.effects, kinds)) || {};
      const [a, b] = [old.effects[step], fresh.effects[step]];
      const found: Found | undefined = a && b && part && { steps: steps.slice(0, step + 1), effects: [a, b], part };
      return [{ steps, old, new: fresh, skipped, found, doubt: control.doubt ? undefined : comparison.doubt }];
    });
  }

  /** One case on fresh modules, with all the time that a step may take. */
  async alone(steps: Case, isVaried: boolean, twin = -1): Promise<Pair | undefined> {
    return (await this.run([steps], isVaried, { twin, stepMs: STEP_MS.recorded }))[0];
  }

  /**
   * The smallest case that shows the difference on fresh modules, where the old code agrees with itself. `earlier` are
   * the cases that ran before it, which may have left state behind.
   */
  async confirm(
    seen: Found,
    earlier: readonly Case[],
    isVaried: boolean,
    shapes: Shapes,
  ): Promise<Found | Skipped | undefined> {
    const first = await this.alone(seen.steps, isVaried, 0);
    const pair =
      first?.found || first?.skipped ? first : await this.alone([...earlier.flat(), ...seen.steps], isVaried, 0);
    if (!pair?.found) return pair?.skipped;
    const smallest = await this.shrink(pair.found, shapes);
    for (const twin of this.twins.keys()) {
      for (const { steps } of new Set([pair.found, smallest])) {
        const again = await this.alone(steps, isVaried, twin);
        if (!again?.found) return again?.skipped;
      }
    }
    return smallest;
  }

  private async shrink(found: Found, shapes: Shapes): Promise<Found> {
    const limit = this.cpuMs + SHRINKING.cpuMs;
    let [smallest, candidates] = [found, smallerCases(found.steps, shapes)];
    // Where cases leave state behind, each has to start afresh.
    let size = found.steps.length > 1 ? 1 : SHRINKING.batch;
    while (this.cpuMs < limit) {
      const batch = Array.from({ length: size }, () => candidates.next().value).filter(Boolean);
      if (batch.length === 0) break;
      const suspect = (await this.run(batch, true)).find((pair) => pair.found);
      const smaller = size > 1 && suspect ? (await this.alone(suspect.steps, true))?.found : suspect?.found;
      if (smaller) [smallest, candidates] = [smaller, smallerCases(smaller.steps, shapes)];
      else if (suspect) [size, candidates] = [1, smallerCases(smallest.steps, shapes)];
    }
    return smallest;
  }

  async stop(): Promise<void> {
    await Promise.all([this.old, this.new, ...this.twins].map((runner) => runner.stop()));
  }
}
