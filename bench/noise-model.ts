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

const normalFrom = (random: () => number) => () =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

export function meter(model: NoiseModel, random: () => number): Meter {
  const normal = normalFrom(random);
  let pace = 1;
  return (truth) => {
    pace *= 1 + model.drift * normal();
    const reading = truth * pace * (1 + model.noise * normal()) * (random() < model.outliers ? 1.4 : 1);
    return model.rounded ? Math.round(reading) : reading;
  };
}

export type Shape = (random: () => number) => Meter;

/** Noise of other shapes than `TIMING`. */
export const SHAPES: Record<string, Shape> = {
  'a long slow tail': (random) => (truth) => truth * (1 + 0.03 * (random() ** -0.67 - 1)),
  'two speeds, 15% apart': (random) => {
    const read = meter({ noise: 0.02, drift: 0, outliers: 0 }, random);
    return (truth) => read(truth) * (random() < 0.4 ? 1.15 : 1);
  },
  'busy spells, up to 150% slower': (random) => {
    const read = meter({ noise: 0.02, drift: 0, outliers: 0 }, random);
    let isBusy = random() < 0.4;
    return (truth) => {
      if (random() < (isBusy ? 0.06 : 0.04)) isBusy = !isBusy;
      return read(truth) * (isBusy ? 1 + 1.5 * random() : 1);
    };
  },
  'noise that lingers': (random) => {
    const normal = normalFrom(random);
    let noise = 0;
    return (truth) => {
      noise = 0.7 * noise + 0.05 * normal();
      return truth * Math.exp(noise);
    };
  },
  'every other sample 8% slower': (random) => {
    const read = meter({ noise: 0.03, drift: 0, outliers: 0 }, random);
    let taken = 0;
    return (truth) => read(truth) * (taken++ % 2 === 0 ? 1.08 : 1);
  },
  'log-normal, 15%': (random) => {
    const normal = normalFrom(random);
    return (truth) => truth * Math.exp(0.15 * normal());
  },
};

/** The ten timings of one run of a harness. They share their process's luck, and a stall lasts for several. */
export function harnessRun(truth: number, random: () => number): number[] {
  const normal = normalFrom(random);
  const pace = truth * (1 + 0.01 * normal());
  let isStalled = false;
  return Array.from({ length: 10 }, () => {
    isStalled = random() < (isStalled ? 0.5 : 0.04);
    return pace * (1 + 0.02 * normal()) * (isStalled ? 1.4 : 1);
  });
}
