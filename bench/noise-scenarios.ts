import { TIMING } from './noise-model.js';
import type { Scenario } from './noise-trials.js';

export const NO_CHANGE: Scenario = { label: 'none', scales: [1] };
export const BETTER: Scenario = { label: '10% better', scales: [0.9] };
export const WORSE: Scenario = { label: '5% worse', scales: [1.05] };

export const HARDER: Scenario[] = [
  { label: 'none, epsilon 0', scales: [1], epsilon: 0 },
  { label: 'none, 3 KPIs, epsilon 0', scales: [1, 1, 1], epsilon: 0 },
  { label: 'none, best of 4 candidates', scales: [1], candidates: 4 },
  { label: 'none, max_pairs 7', scales: [1], maxPairs: 7 },
  { label: 'none, max_pairs 100, epsilon 0', scales: [1], maxPairs: 100, epsilon: 0 },
  { label: '10% better, among 4 candidates', scales: [0.9], candidates: 4 },
  { label: '5% better', scales: [0.95] },
  { label: '5% better, max_pairs 100', scales: [0.95], maxPairs: 100 },
  { label: '10% better, max_pairs 10', scales: [0.9], maxPairs: 10 },
  { label: '10% better, second KPI the same', scales: [0.9, 1] },
  { label: '10% better, second KPI 5% worse', scales: [0.9, 1.05] },
  { label: '10% better, second KPI 10% worse', scales: [0.9, 1.1] },
];

export const WEAK: Scenario[] = [1, 3, 5].flatMap((maxPairs) =>
  [NO_CHANGE, BETTER].map((scenario) => ({ ...scenario, label: `${scenario.label}, max_pairs ${maxPairs}`, maxPairs })),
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
