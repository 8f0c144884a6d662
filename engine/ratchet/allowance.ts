import type { Sampler, Values } from './records.js';
import type { Rules } from './rules.js';
import { median } from './statistics.js';

/** Where the rules set no limit: this much time, but no fewer pairs than it takes to show a gain of twice the noise. */
const USUAL_SECONDS = 180;
const USUAL_LEAST_PAIRS = 30;
/** More would show little more, and every sample is stored. */
const MOST_PAIRS = 500;

/** How many pairs of samples one comparison can afford, going by how long its samples have taken. */
export class Allowance {
  private readonly durations: number[] = [];
  private spentMs = 0;

  constructor(
    private readonly rules: Rules,
    private readonly now: () => number = () => performance.now(),
  ) {}

  async time(sample: () => Promise<Values>): Promise<Values> {
    const start = this.now();
    const values = await sample();
    const ms = this.now() - start;
    this.durations.push(ms);
    this.spentMs += ms;
    return values;
  }

  timed(sampler: Sampler): Sampler {
    return { before: () => this.time(() => sampler.before()), after: () => this.time(() => sampler.after()) };
  }

  /** With those already taken. It changes only with a sample. */
  get pairs(): number {
    const { maxPairs, seconds } = this.rules;
    const most = Math.max(1, Math.floor(maxPairs ?? MOST_PAIRS));
    if (seconds === undefined && maxPairs !== undefined) return most;
    const leftMs = Math.max(0, 1000 * (seconds ?? USUAL_SECONDS) - this.spentMs);
    // The median, since the first sample of each side may include a build.
    const samples = this.durations.length + leftMs / Math.max(median(this.durations.slice(-9)), 1e-3);
    return Math.min(most, Math.max(seconds === undefined ? USUAL_LEAST_PAIRS : 1, Math.floor(samples / 2)));
  }
}
