import { errorOfMean } from '../engine/measure/output/errors.js';
import {
  compare,
  errorKey,
  judge,
  median,
  type Rules,
  rank,
  settle,
  takeBaseline,
  type Values,
} from '../engine/ratchet/index.js';
import { harnessRun, meter, type NoiseModel, type Shape, seeded, TIMING } from './noise-model.js';

/** Measures a version of the code, given as each KPI's true value relative to the old code's. */
export interface Measurer {
  (scales: readonly number[]): Promise<Values>;
  /** Its samples take the time that they take. */
  isReal?: boolean;
}

export interface Scenario {
  label: string;
  /** The change: one scale for each KPI, all minimized. */
  scales: readonly number[];
  /** As a share; 2% unless given. The tolerance is the same. */
  epsilon?: number;
  maxPairs?: number;
  /** How long a sample takes; 50 ms unless given. */
  sampleMs?: number;
  /** The change is one of this many; the others do nothing. */
  candidates?: number;
  /** How many times one run is offered the change. Only for changes that do nothing. */
  iterations?: number;
  model?: NoiseModel;
  /** In place of `model`. */
  shape?: Shape;
  /** In place of both: the mean of a harness's timings, with or without what they say about its error. */
  harness?: 'mean' | 'samples';
  /** The true value of the old code; 100 unless given. */
  level?: (random: () => number) => number;
}

export interface Tally {
  decisions: number;
  kept: number;
  /** Both sides together, without the baseline. */
  samples: number;
}

/** Plays one run of a scenario under some rule for deciding, and adds what happened to the tally. */
export type Decider = (scenario: Scenario, measure: Measurer, tally: Tally) => Promise<void>;

function rulesFor({ scales, epsilon = 0.02, maxPairs }: Scenario): Rules {
  const threshold = { kind: 'share', amount: epsilon } as const;
  return {
    kpis: scales.map((_, index) => ({
      name: `kpi${index}`,
      direction: 'minimize',
      epsilon: threshold,
      tolerance: threshold,
      observational: false,
    })),
    strategy: scales.length > 1 ? 'multi-objective' : 'greedy',
    maxPairs,
  };
}

function sidesOf({ scales, candidates = 1 }: Scenario, measure: Measurer, tally: Tally) {
  const unchanged = scales.map(() => 1);
  const counted = (version: readonly number[]) => () => {
    tally.samples++;
    return measure(version);
  };
  const field = Array.from({ length: candidates }, (_, index) =>
    counted(index === candidates - 1 ? scales : unchanged),
  );
  return { baseline: () => measure(unchanged), before: counted(unchanged), field };
}

/** The engine's own decision code. Of several candidates, the best is compared again on fresh samples. */
export const ratchet: Decider = async (scenario, measure, tally) => {
  const rules = rulesFor(scenario);
  const { baseline, before, field } = sidesOf(scenario, measure, tally);
  const now = measure.isReal ? undefined : () => tally.samples * (scenario.sampleMs ?? 50);
  let { ratchet } = await takeBaseline(rules, baseline, { exact: false });
  const trial = (after: () => Promise<Values>) => compare(rules, ratchet, { before, after, now }, { exact: false });
  for (let iteration = 0; iteration < (scenario.iterations ?? 1); iteration++) {
    const heats = [];
    if (field.length > 1) for (const after of field) heats.push(await trial(after));
    const [best = 0] = rank(rules, heats);
    const comparison = await trial(field[best] ?? before);
    const kept = judge(rules, comparison).outcome === 'keep';
    ratchet = settle(rules, ratchet, comparison, kept);
    tally.decisions++;
    if (kept) tally.kept++;
  }
};

/** The usual rule: the median of `count` samples against that of the last kept code, with no test. */
export function medianOf(count: number): Decider {
  return async (scenario, measure, tally) => {
    const { scales, epsilon = 0.02, iterations = 1 } = scenario;
    const { baseline, field } = sidesOf(scenario, measure, tally);
    const medians = async (sample: () => Promise<Values>) => {
      const samples: Values[] = [];
      while (samples.length < count) samples.push(await sample());
      return scales.map((_, kpi) => median(samples.map((each) => each[`kpi${kpi}`] ?? 0)));
    };
    const counts = (gain: number) => gain > 0 && gain >= epsilon;
    let current = await medians(baseline);
    for (let iteration = 0; iteration < iterations; iteration++) {
      let winner: number[] | undefined;
      for (const after of field) {
        const values = await medians(after);
        const gains = values.map((value, kpi) => 1 - value / (current[kpi] ?? 1));
        if (gains.some(counts) && !gains.some((gain) => counts(-gain))) winner ??= values;
      }
      tally.decisions++;
      if (winner) tally.kept++;
      current = winner ?? current;
    }
  };
}

export const emptyTally = (): Tally => ({ decisions: 0, kept: 0, samples: 0 });

/** Each KPI has its own noise and drift, which is the worst case for false keeps. */
function simulatedMeasurer(
  { scales, model = TIMING, shape, harness, level }: Scenario,
  random: () => number,
): Measurer {
  const truth = level?.(random) ?? 100;
  if (harness)
    return async ([scale = 1]) => {
      const times = harnessRun(truth * scale, random);
      const error = harness === 'samples' ? errorOfMean(times) : undefined;
      return { kpi0: times.reduce((sum, time) => sum + time) / times.length, [errorKey('kpi0')]: error ?? 0 };
    };
  const meters = scales.map(() => shape?.(random) ?? meter(model, random));
  return async (version) =>
    Object.fromEntries(meters.map((read, index) => [`kpi${index}`, read(truth * (version[index] ?? 1))]));
}

export async function simulate(decider: Decider, scenario: Scenario, runs: number, seed: number): Promise<Tally> {
  const random = seeded(seed);
  const tally = emptyTally();
  for (let run = 0; run < runs; run++) await decider(scenario, simulatedMeasurer(scenario, random), tally);
  return tally;
}
