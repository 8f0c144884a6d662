// Standard test functions for optimisers, as knobs. Each is shifted so that its least value is 0.
import { type Knob, knobsFromFlags } from '../engine/profile/knobs.js';
import { type NoiseModel, TIMING } from './noise-model.js';

export interface Problem {
  name: string;
  knobs: Knob[];
  /** Nothing where the program crashes. */
  loss(values: number[]): number | undefined;
  /** Of a reading, which is 1 more than the loss. */
  noise?: NoiseModel;
}

/** The ranges are lopsided where the best setting would otherwise be their middle. */
const ranges = (...written: string[]): Knob[] =>
  knobsFromFlags(
    written.map((values, at) => `file:x${at}=${values}`),
    String,
  ) ?? [];
const alike = (count: number, range: string) => ranges(...Array(count).fill(range));
const sum = (terms: number[]) => terms.reduce((total, term) => total + term, 0);
const { PI, cos, exp, sqrt, log2, E } = Math;

const branin = ([x, y]: number[]) =>
  (y - (5.1 * x * x) / (4 * PI * PI) + (5 * x) / PI - 6) ** 2 + 10 * (1 - 1 / (8 * PI)) * cos(x) + 10 - 0.397887;

const HARTMANN = [
  { depth: 1, widths: [10, 3, 17, 3.5, 1.7, 8], centre: [1312, 1696, 5569, 124, 8283, 5886] },
  { depth: 1.2, widths: [0.05, 10, 17, 0.1, 8, 14], centre: [2329, 4135, 8307, 3736, 1004, 9991] },
  { depth: 3, widths: [3, 3.5, 1.7, 10, 17, 8], centre: [2348, 1451, 3522, 2883, 3047, 6650] },
  { depth: 3.2, widths: [17, 8, 0.05, 10, 0.1, 14], centre: [4047, 8828, 8732, 5743, 1091, 381] },
];

const hartmann = (xs: number[]) =>
  3.32237 -
  sum(
    HARTMANN.map(
      ({ depth, widths, centre }) => depth * exp(-sum(xs.map((x, at) => widths[at] * (x - centre[at] / 1e4) ** 2))),
    ),
  );

const rosenbrock = (xs: number[]) => sum(xs.slice(1).map((x, at) => 100 * (x - xs[at] ** 2) ** 2 + (1 - xs[at]) ** 2));

const ackley = (xs: number[]) =>
  20 +
  E -
  20 * exp(-0.2 * sqrt(sum(xs.map((x) => x * x)) / xs.length)) -
  exp(sum(xs.map((x) => cos(2 * PI * x))) / xs.length);

export const PROBLEMS: Problem[] = [
  { name: 'Branin', knobs: ranges('-5.0..10.0', '0.0..15.0'), loss: branin },
  { name: 'Rosenbrock, whose knobs interact', knobs: alike(3, '-2.0..2.0'), loss: rosenbrock },
  { name: 'Ackley, with many local minima', knobs: alike(4, '-10.0..30.0'), loss: ackley },
  { name: 'Sphere, in whole numbers', knobs: alike(5, '-20..80'), loss: (xs) => sum(xs.map((x) => x * x)) },
  { name: 'Hartmann', knobs: alike(6, '0.0..1.0'), loss: hartmann },
  { name: 'Branin, with the noise of a timing', knobs: ranges('-5.0..10.0', '0.0..15.0'), loss: branin, noise: TIMING },
  {
    name: 'Batch and workers, with a crash just beyond the best (not a standard one)',
    knobs: ranges('1..4096', '1..32'),
    loss: ([batch, workers]) =>
      batch * workers > 2048 ? undefined : log2(2048 / (batch * workers)) + log2(workers / 8) ** 2,
  },
];
