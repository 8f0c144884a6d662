import { Allowance } from './allowance.js';
import { reaches } from './arithmetic.js';
import { exactDelta, marked, noisyDelta } from './deltas.js';
import { observe, type Test, type TestResult } from './observed.js';
import { partImproved, partRegressed } from './parts.js';
import type { Comparison, Direction, KpiDelta, Ratchet, Sampler, Samples } from './records.js';
import type { KpiRule, Rules } from './rules.js';
import { column, read } from './rules.js';
import { isMet, missingFrom, noisyIn, type Quota, quotaFor, sampleNext } from './sampling.js';
import { beyondSpread, isObviousLoss, pairsForTest, sequentialTest, weakTest } from './significance.js';

/** `gain`: is this change worth keeping? `loss`: does it harm anything? */
export type Question = 'gain' | 'loss';

interface Finding {
  kpi: KpiRule;
  improved: TestResult;
  regressed: TestResult;
}

/** The samples of one change, what they show so far, and which are still needed. */
export class Experiment {
  private readonly samples: Samples = { before: [], after: [] };
  /**
   * The KPIs whose gain, or the parts whose loss, has been ruled out. They are not tested again, even if other KPIs
   * need more samples; otherwise many KPIs would seldom be settled at the same time.
   */
  private readonly ruledOut = new Set<string>();
  private findings: Finding[] = [];
  private noisy: string[] = [];
  private readonly parts: number;
  private readonly allowance: Allowance;
  private readonly sampler: Sampler;

  constructor(
    private readonly rules: Rules,
    private readonly ratchet: Ratchet,
    private readonly question: Question,
    /** The KPIs that the question is about. */
    private readonly kpis: readonly KpiRule[],
    sampler: Sampler,
  ) {
    this.parts = kpis.filter((kpi) => kpi.partOf).length;
    this.allowance = new Allowance(rules, sampler.now);
    this.sampler = this.allowance.timed(sampler);
  }

  /** Samples until the question is answered. `exact`: the measurer is known to be deterministic. */
  async run({ exact } = { exact: false }): Promise<Comparison> {
    if (exact) this.samples.after.push(await this.sampler.after());
    else
      for (let quota = this.review(); quota; quota = this.review()) await sampleNext(this.samples, this.sampler, quota);
    return this.comparison();
  }

  /** Looks at the samples. Returns how many there should be, or nothing once the question is answered. */
  private review(): Quota | undefined {
    const { before, after } = this.samples;
    if (after.length === 0) return { before: 0, after: 1 };
    this.noisy = noisyIn(this.rules, this.ratchet, this.samples, this.ratchet.current);
    if (this.missing().length > 0) return undefined;

    const paired = this.isPaired();
    const pairs = Math.max(before.length, after.length);
    if (paired && before.length !== after.length) return { before: pairs, after: pairs };

    this.findings = this.kpis.map((kpi) => this.find(kpi));
    if (this.isOpen()) return { before: pairs + 1, after: pairs + 1 };
    const quota = this.confirmation();
    if (isMet(this.samples, quota)) return undefined;
    return paired ? { before: pairs + 1, after: pairs + 1 } : quota;
  }

  private comparison(): Comparison {
    const deltas = this.rules.kpis.map((kpi) => {
      const delta = this.noisy.includes(kpi.name) ? this.noisyDelta(kpi) : this.exactDelta(kpi);
      return [kpi.name, marked(kpi, delta)];
    });
    return {
      deltas: Object.fromEntries(deltas),
      method: this.isPaired() ? this.test().method : 'exact',
      samples: this.samples,
      missing: this.missing(),
      noisy: this.noisy,
    };
  }

  private missing(): string[] {
    return missingFrom(this.rules, [...this.samples.before, ...this.samples.after]);
  }

  private isPaired(): boolean {
    return this.kpis.some((kpi) => this.noisy.includes(kpi.name));
  }

  /** How many noisy KPIs could show a gain by luck. */
  private noisyKpis(): number {
    return this.kpis.filter((kpi) => !kpi.partOf && this.noisy.includes(kpi.name)).length;
  }

  private test(): Test {
    const limit = this.allowance.pairs;
    return limit < pairsForTest(this.noisyKpis()) ? weakTest(limit) : sequentialTest(limit, this.noisyKpis());
  }

  private find(kpi: KpiRule): Finding {
    if (!this.noisy.includes(kpi.name)) {
      const { direction } = this.exactDelta(kpi);
      return {
        kpi,
        improved: direction === 'improved' && !kpi.partOf ? 'yes' : 'no',
        regressed: direction === 'regressed' ? 'yes' : 'no',
      };
    }
    if (kpi.partOf) return { kpi, improved: 'no', regressed: this.partRegressed(kpi) };
    const observed = observe(kpi, this.ratchet, this.samples);
    const improved = this.ruledOut.has(kpi.name) ? 'no' : this.test().improved(observed);
    if (improved === 'no') this.ruledOut.add(kpi.name);
    return { kpi, improved, regressed: improved === 'yes' ? 'no' : this.test().regressed(observed) };
  }

  private partRegressed(kpi: KpiRule): TestResult {
    if (this.ruledOut.has(kpi.name)) return 'no';
    const answer = partRegressed(observe(kpi, this.ratchet, this.samples), this.allowance.pairs, this.parts);
    if (answer === 'no') this.ruledOut.add(kpi.name);
    return answer;
  }

  private any(what: 'improved' | 'regressed', answer: TestResult): boolean {
    return this.findings.some((finding) => finding[what] === answer);
  }

  /** When looking for a gain, a possible loss gets more samples only after a gain has been shown. */
  private isOpen(): boolean {
    if (this.question === 'gain' && !this.any('improved', 'yes')) return this.any('improved', 'open');
    return !this.any('regressed', 'yes') && this.any('regressed', 'open');
  }

  /** One sample is enough for a no. A yes needs more if it rests on a KPI that has only seemed deterministic so far. */
  private confirmation(): Quota {
    const quota = { before: 0, after: 1 };
    if (!this.any(this.question === 'gain' ? 'improved' : 'regressed', 'yes')) return quota;
    for (const kpi of this.kpis.filter(({ name }) => !this.noisy.includes(name))) {
      const { before, after, direction } = this.exactDelta(kpi);
      if (before === null || after === null || direction === 'unchanged') continue;
      const needed = quotaFor(read(this.ratchet.agreed, kpi) ?? 0, before, after, this.allowance.pairs);
      quota.before = Math.max(quota.before, needed.before);
      quota.after = Math.max(quota.after, needed.after);
    }
    return quota;
  }

  private exactDelta(kpi: KpiRule): KpiDelta {
    const { current, best } = this.ratchet;
    const after = this.missing().includes(kpi.name) ? undefined : column(this.samples.after, kpi)[0];
    return exactDelta(kpi, read(current, kpi), after, read(best, kpi));
  }

  private noisyDelta(kpi: KpiRule): KpiDelta {
    const current = read(this.ratchet.current, kpi);
    if (this.missing().includes(kpi.name)) return exactDelta(kpi, current);
    const delta = noisyDelta(kpi, this.samples, current, this.missing().length > 0 ? 'unchanged' : this.direction(kpi));
    const { gain, tolerance, carried } = observe(kpi, this.ratchet, this.samples);
    const isCumulative = delta.direction === 'regressed' && !reaches(-gain(), tolerance);
    return isCumulative ? { ...delta, earlierLoss: carried } : delta;
  }

  private direction(kpi: KpiRule): Direction {
    const observed = observe(kpi, this.ratchet, this.samples);
    const finding = this.findings.find((each) => each.kpi === kpi);
    // Without fresh samples of the old code, a move may be the machine's.
    if (!finding) return this.samples.before.length > 0 ? beyondSpread(observed) : 'unchanged';
    if (finding.improved === 'yes') return 'improved';
    if (finding.regressed === 'yes') return 'regressed';
    if (kpi.partOf) return partImproved(observed, this.parts) ? 'improved' : 'unchanged';
    // An experiment without a gain ends before a loss can be proven. An obvious loss is still labelled as a regression.
    return finding.regressed === 'open' && isObviousLoss(observed) ? 'regressed' : 'unchanged';
  }
}
