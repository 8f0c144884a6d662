import { SHAPES, TIMING } from './noise-model.js';
import type { Scenario } from './noise-trials.js';

export const NO_CHANGE: Scenario = { label: 'none', scales: [1], epsilon: 0 };
export const BETTER: Scenario = { label: '10% better', scales: [0.9] };
export const WORSE: Scenario = { label: '5% worse', scales: [1.05] };
const SLIGHTLY_BETTER: Scenario = { label: '5% better', scales: [0.95] };
const HIDDEN_LOSS: Scenario = { label: '10% better, second KPI 5% worse', scales: [0.9, 1.05] };

/** The share that may be kept, and the most samples on average. */
export const TARGETS: { scenario: Scenario; least?: number; most?: number; samples?: number }[] = [
  { scenario: NO_CHANGE, most: 0.002, samples: 60 },
  { scenario: SLIGHTLY_BETTER, least: 0.95 },
  { scenario: { label: '3% better, epsilon 1%', scales: [0.97], epsilon: 0.01 }, least: 0.8 },
  { scenario: HIDDEN_LOSS, most: 0.02 },
];

const under = (label: string, settings: Partial<Scenario>, scenarios: Scenario[]): Scenario[] =>
  scenarios.map((scenario) => ({ ...scenario, ...settings, label: `${scenario.label}, ${label}` }));

export const HARDER: Scenario[] = [
  BETTER,
  WORSE,
  { label: 'none, 3 KPIs', scales: [1, 1, 1], epsilon: 0 },
  { ...NO_CHANGE, label: 'none, best of 4 candidates', candidates: 4 },
  { label: '10% better, among 4 candidates', scales: [0.9], candidates: 4 },
  { label: '10% better, second KPI the same', scales: [0.9, 1] },
  ...under('1 s a sample', { sampleMs: 1000 }, [NO_CHANGE, SLIGHTLY_BETTER]),
  ...under('10 s a sample', { sampleMs: 10_000 }, [NO_CHANGE, SLIGHTLY_BETTER, BETTER, HIDDEN_LOSS]),
  ...under('max_pairs 10', { maxPairs: 10 }, [NO_CHANGE, BETTER]),
];

export const OTHER_SHAPES: Scenario[] = Object.entries(SHAPES).flatMap(([label, shape]) =>
  under(label, { shape }, [NO_CHANGE, SLIGHTLY_BETTER]),
);

const BARELY_BETTER: Scenario = { label: '2% better', scales: [0.98], epsilon: 0 };

export const HARNESS: Scenario[] = [
  ...under("a harness's mean alone", { harness: 'mean' }, [BARELY_BETTER]),
  ...under("with the harness's own samples", { harness: 'samples' }, [BARELY_BETTER, NO_CHANGE]),
];

export const WEAK: Scenario[] = [1, 3, 5].flatMap((maxPairs) =>
  under(`max_pairs ${maxPairs}`, { maxPairs }, [NO_CHANGE, BETTER]),
);

const ROUNDED = { ...TIMING, rounded: true };
const between = (low: number, high: number) => (random: () => number) => low + (high - low) * random();

/** Whole milliseconds, so that the baseline often agrees although the measurer is noisy. */
export const COARSE: Scenario[] = [
  {
    label: 'none, 3 to 8 ms',
    scales: [1],
    model: ROUNDED,
    level: between(3, 8),
  },
  {
    label: 'none, 3 to 8 ms, 20 times a run',
    scales: [1],
    iterations: 20,
    model: ROUNDED,
    level: between(3, 8),
  },
  {
    label: 'none, 10 ms or (2 in 5) 9 ms',
    scales: [1],
    model: { noise: 0.01, drift: 0, outliers: 0, rounded: true },
    level: () => 9.524,
  },
  {
    label: 'none, 10 to 30 ms, drift only, 20 times a run',
    scales: [1],
    iterations: 20,
    model: { noise: 0, drift: 0.01, outliers: 0, rounded: true },
    level: between(10, 30),
  },
  {
    label: '10% better, 10 to 30 ms',
    scales: [0.9],
    model: ROUNDED,
    level: between(10, 30),
  },
];
