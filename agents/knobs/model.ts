// A Gaussian process: from the results at some points, a guess at any other, and how unsure that guess is.

import type { Axis, Point } from './space.js';

interface Guess {
  mean: number;
  deviation: number;
}

type Model = (point: Point) => Guess;

/** What is fitted: over what distance each knob changes the result, and the share of the variance that is noise. */
interface Shape {
  reaches: readonly number[];
  noise: number;
}

const USUAL_REACH = 0.5;
/** How far apart two named choices are. */
const CHOICE_GAP = 0.5;
const LEAST_NOISE = 1e-6;

function dot(a: readonly number[], b: readonly number[], length = a.length): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += (a[at] ?? 0) * (b[at] ?? 0);
  return sum;
}

/** The Matérn 5/2 kernel. */
function likeness(axes: readonly Axis[], { reaches }: Shape, a: Point, b: Point): number {
  let squared = 0;
  for (let at = 0; at < axes.length; at++) {
    const gap = (a[at] ?? 0) - (b[at] ?? 0);
    squared += ((gap === 0 || axes[at]?.isOrdered ? gap : CHOICE_GAP) / (reaches[at] ?? 1)) ** 2;
  }
  const distance = Math.sqrt(5 * squared);
  return (1 + distance + (5 * squared) / 3) * Math.exp(-distance);
}

/** Solves `lower · x = values`, where `lower` is a triangle given by rows. */
function solve(lower: readonly (readonly number[])[], values: readonly number[]): number[] {
  const solved: number[] = [];
  lower.forEach((row, at) => {
    solved.push(((values[at] ?? 0) - dot(row, solved, at)) / (row[at] ?? 1));
  });
  return solved;
}

function fitWith(axes: readonly Axis[], points: readonly Point[], results: readonly number[], shape: Shape) {
  // The Cholesky factor of the points' likenesses.
  const lower: number[][] = [];
  const against = (point: Point) => {
    const likenesses = lower.map((_, at) => likeness(axes, shape, point, points[at] ?? []));
    return solve(lower, likenesses);
  };
  for (const point of points) {
    const row = against(point);
    lower.push([...row, Math.sqrt(Math.max(LEAST_NOISE, 1 + shape.noise - dot(row, row)))]);
  }
  const weights = solve(lower, results);
  const variance = dot(weights, weights) / points.length + 1e-12;
  // The negative log likelihood, and a pull towards usual reaches, which few results cannot overrule.
  const misfit =
    (points.length / 2) * Math.log(variance) +
    lower.reduce((sum, row, at) => sum + Math.log(row[at] ?? 1), 0) +
    shape.reaches.reduce((sum, reach) => sum + Math.log(reach / USUAL_REACH) ** 2 / 2, 0);
  const guess: Model = (point) => {
    const row = against(point);
    return { mean: dot(row, weights), deviation: Math.sqrt(variance * Math.max(1e-12, 1 - dot(row, row))) };
  };
  return { shape, misfit, guess };
}

/** The model that explains the results best. Far from every point, it guesses `usual`. */
export function fit(axes: readonly Axis[], points: readonly Point[], results: readonly number[], usual: number): Model {
  const centred = results.map((result) => result - usual);
  const fitted = (shape: Shape) => fitWith(axes, points, centred, shape);
  // Each axis in turn, and after them the noise.
  const scaled = ({ reaches, noise }: Shape, part: number, by: number): Shape => ({
    reaches: reaches.map((reach, at) => (at === part ? reach * by : reach)),
    noise: part < axes.length ? noise : Math.min(1, Math.max(LEAST_NOISE, noise * by ** 4)),
  });
  let best = fitted({ reaches: axes.map(() => USUAL_REACH), noise: 0.003 });
  for (const step of [2, 2, 1.4]) {
    for (let part = 0; part <= axes.length; part++) {
      const options = [step, 1 / step].map((by) => fitted(scaled(best.shape, part, by)));
      best = options.reduce((a, b) => (b.misfit < a.misfit ? b : a), best);
    }
  }
  return (point) => {
    const { mean, deviation } = best.guess(point);
    return { mean: mean + usual, deviation };
  };
}

/** With this slope, a logistic curve is close to the normal one. */
const SLOPE = 1.702;

export const chanceAbove = ({ mean, deviation }: Guess, level: number): number =>
  1 / (1 + Math.exp((-SLOPE * (mean - level)) / deviation));

/** The expected amount by which the result is above `level`: the integral of `chanceAbove`. */
export function expectedAbove({ mean, deviation }: Guess, level: number): number {
  const lead = (SLOPE * (mean - level)) / deviation;
  return (deviation / SLOPE) * (Math.max(0, lead) + Math.log1p(Math.exp(-Math.abs(lead))));
}
