/** Turns a true value into a reading. */
export type Meter = (truth: number) => number;

export interface NoiseModel {
  /** The standard deviation of a reading, as a share of the value. */
  noise: number;
  /** The standard deviation of each step of a random walk that all readings follow. */
  drift: number;
  /** The share of readings that come out 40% high. */
  outliers: number;
  /** Readings are rounded to whole numbers. */
  rounded?: boolean;
}

export const TIMING: NoiseModel = { noise: 0.05, drift: 0.01, outliers: 0.03 };

/** Uniform numbers in (0, 1), the same for the same seed: Lehmer's generator modulo 2^31 - 1. */
export function seeded(seed: number): () => number {
  let state = seed;
  const next = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  // A small seed starts with small numbers.
  for (let step = 0; step < 3; step++) next();
  return next;
}

export function meter(model: NoiseModel, random: () => number): Meter {
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  let pace = 1;
  return (truth) => {
    pace *= 1 + model.drift * normal();
    const reading = truth * pace * (1 + model.noise * normal()) * (random() < model.outliers ? 1.4 : 1);
    return model.rounded ? Math.round(reading) : reading;
  };
}
