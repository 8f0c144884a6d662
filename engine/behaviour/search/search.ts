// Looks for a case on which old and new code differ: among the recorded ones, and then among variations of those that
// came nearest to the change.
import { type Case, SKIPPED, type Skipped } from '../calls.js';
import type { Language } from '../plan.js';
import { Random } from '../random.js';
import type { Behaviour } from '../verdict.js';
import type { Experiment, Found, Pair } from './experiment.js';
import type { Recording } from './recording.js';
import type { Dictionary } from './scalars.js';
import { Shapes } from './shapes.js';
import { exampleOf } from './show.js';
import type { Nearness, Tally } from './tally.js';
import { Variations } from './vary.js';

interface SearchNeeds {
  experiment: Experiment;
  tally: Tally;
  language: Language;
  dictionary: Dictionary;
  isInCode(word: string): boolean;
  /** The CPU time at which it ends. */
  untilMs: number;
}

const BATCH = 150;
/** These are tried even where loading the code has taken all the time. */
const LEAST_BATCHES = 3;
const MOST_BATCHES = 40;
/** A variation that has been tried is varied further, this often. */
const MOST_TRIES = 4;
/** The share of the time for the recorded calls. */
const RECORDED_SHARE = 0.5;
const EDGES = { cases: 8, variations: 600 };
const WEIGHTS: Record<Nearness, number> = { 0: 0.05, 1: 0.2, 2: 2, 3: 8 };
const MOST_WAYS = 300;

interface Seed {
  steps: Case;
  nearness: Nearness;
  weight: number;
}

export class Search {
  private readonly random = new Random();
  private readonly seeds: Seed[] = [];
  private readonly tried = new Set<string>();
  private readonly ways = new Set<string>();
  /** Functions whose old code disagreed with itself. */
  private readonly unsteady = new Set<string>();
  private shapes: Shapes;
  private found: (Found & { hits: number[] }) | undefined;

  constructor(private readonly use: SearchNeeds) {
    this.shapes = new Shapes([], use.isInCode);
  }

  async run({ outer, inner, skipped }: Recording, mayVary: boolean): Promise<Behaviour> {
    const { tally, experiment, untilMs, language } = this.use;
    const share = (part: number) => experiment.cpuMs + part * (untilMs - experiment.cpuMs);
    this.shapes = new Shapes([...outer.slice(0, 2000), ...inner.slice(0, 500)], this.use.isInCode);
    for (const why of new Set(skipped)) tally.skip(why);
    await this.replay([...outer], share(RECORDED_SHARE));
    // A caller inside the project may make up for a difference, so its calls only stand in for missing ones.
    if (tally.lacksCalls) await this.replay([...inner], share(RECORDED_SHARE));
    if (mayVary) await this.vary();
    if (!this.found) return tally.behaviour;
    const { steps, effects, part, hits } = this.found;
    const example = exampleOf(steps, effects, part, language);
    return { verdict: 'differs', calls: tally.calls, unrun_lines: tally.unrun(hits), example };
  }

  private async replay(queue: Case[], untilMs: number): Promise<void> {
    const { experiment, tally } = this.use;
    for (let batches = 0; queue.length > 0 && !this.found; batches++) {
      if ((batches >= LEAST_BATCHES || tally.calls > 0) && batches > 0 && experiment.cpuMs > untilMs) return;
      const pairs = await experiment.run(queue.slice(0, BATCH), false, { twin: 0 });
      queue.splice(0, Math.max(1, pairs.length));
      for (const pair of pairs.filter((each) => each.skipped)) {
        const { steps, old, skipped = 'slow' } = pair;
        if (skipped === 'unsteady') this.unsteady.add(steps.at(-1)?.name ?? '');
        tally.skip(skipped, pair);
        // The other calls on the same object may do without this one.
        if (old.skipped && old.effects.length > 0) queue.push(steps.toSpliced(old.effects.length, 1));
      }
      await this.weigh(pairs, false);
    }
  }

  private async vary(): Promise<void> {
    const { experiment, untilMs, dictionary, tally } = this.use;
    const nearest = this.seeds.toSorted((a, b) => b.weight - a.weight);
    if (!nearest.some(({ nearness }) => nearness > 0) && tally.isInFunctions) return;
    const variations = new Variations(this.shapes, dictionary, this.random);
    const edges = nearest.slice(0, EDGES.cases).map(({ steps }) => variations.edgesOf(steps));
    const inTurn = edges
      .flatMap((cases) => cases.map((steps, turn) => ({ steps, turn })))
      .sort((a, b) => a.turn - b.turn);
    const queue = inTurn.slice(0, EDGES.variations).flatMap(({ steps }) => (this.isUntried(steps) ? [steps] : []));
    for (let batches = 0; batches < MOST_BATCHES && !this.found && this.seeds.length > 0; batches++) {
      if (batches >= LEAST_BATCHES && experiment.cpuMs > untilMs) return;
      for (const { steps } of this.pickSeeds(Math.max(0, BATCH - queue.length))) {
        let varied = variations.vary(steps);
        for (let tries = 1; tries < MOST_TRIES && this.tried.has(JSON.stringify(varied)); tries++)
          varied = variations.vary(varied);
        if (this.isUntried(varied)) queue.push(varied);
      }
      if (queue.length === 0) return;
      const pairs = await experiment.run(queue.slice(0, BATCH), true);
      queue.splice(0, Math.max(1, pairs.length));
      await this.weigh(pairs, true);
    }
  }

  private isUntried(steps: Case): boolean {
    const before = this.tried.size;
    return this.tried.add(JSON.stringify(steps)).size > before;
  }

  private pickSeeds(count: number): Seed[] {
    // Many far cases must not outweigh a few near ones.
    const counts = [0, 0, 0, 0];
    for (const { nearness } of this.seeds) counts[nearness] = (counts[nearness] ?? 0) + 1;
    let total = 0;
    const ends = this.seeds.map(({ weight, nearness }) => (total += weight / Math.sqrt(counts[nearness] ?? 1)));
    return Array.from({ length: count }, () => {
      const at = (this.random.below(2 ** 30) / 2 ** 30) * total;
      return this.seeds[ends.findIndex((end) => end > at)] as Seed;
    });
  }

  private async weigh(pairs: readonly Pair[], isVaried: boolean): Promise<void> {
    for (const [index, pair] of pairs.entries()) {
      if (pair.skipped || this.found) continue;
      if (pair.steps.some(({ name }) => this.unsteady.has(name))) this.use.tally.skip('unsteady', pair);
      else if (pair.found) await this.confirm(pair, pair.found, pairs.slice(0, index), isVaried);
      else if (pair.new.skipped) await this.doubt(pair, pair.new.skipped, isVaried);
      else this.keep(pair, isVaried);
    }
  }

  private async confirm(pair: Pair, seen: Found, before: readonly Pair[], isVaried: boolean): Promise<void> {
    // A step that is skipped, or has a fault of type, would end the comparison.
    const earlier = before.filter(
      ({ old, new: fresh }) => !old.skipped && !fresh.skipped && !old.effects.some(({ error }) => error?.isTypeFault),
    );
    const result = await this.use.experiment.confirm(
      seen,
      earlier.map(({ steps }) => steps),
      isVaried,
      this.shapes,
    );
    if (typeof result === 'object') this.found = { ...result, hits: pair.new.hits };
    else {
      if (result) this.unsteady.add(seen.steps.at(-1)?.name ?? '');
      this.use.tally.skip('unsteady', pair);
      this.use.tally.doubt ??= `cannot be compared, as a call ${SKIPPED.unsteady}`;
    }
  }

  /** The old code gave an answer, and the new code none. */
  private async doubt({ steps, old }: Pair, why: Skipped, isVaried: boolean): Promise<void> {
    const { tally, experiment } = this.use;
    const isAtLimit = why === 'slow' && isVaried && old.ms > 5;
    if (tally.doubt || isAtLimit || (isVaried && (why === 'missing' || why === 'large'))) return;
    const again = await experiment.alone(steps, isVaried);
    const skipped = again?.skipped ? undefined : again?.new.skipped;
    const what = skipped === 'unrecordable' ? 'uses a callback that cannot be replayed' : skipped && SKIPPED[skipped];
    tally.doubt = what && `${what}, in a call where the old code does not`;
  }

  private keep(pair: Pair, isVaried: boolean): void {
    const { tally } = this.use;
    const { isNew, way } = tally.agreed(pair);
    const isNewWay = !this.ways.has(way) && this.ways.size < MOST_WAYS;
    if (isNewWay) this.ways.add(way);
    if (isVaried && (!(isNew || isNewWay) || pair.old.effects.some(({ error }) => error?.isTypeFault))) return;
    const nearness = tally.nearnessOf(pair);
    const cost = 1 + pair.old.ms / 2 + JSON.stringify(pair.steps).length / 1000;
    this.seeds.push({ steps: pair.steps, nearness, weight: (WEIGHTS[nearness] * (isNew || isNewWay ? 3 : 1)) / cost });
  }
}
