/** By KPI, what its value counts: a unit such as `ms`, or `''` for a plain number. */
export type Units = Record<string, string>;

/** Each unit's size within its family. KB and MB are missing, since tools mean 1000 or 1024 by them. */
const FAMILIES: Record<string, number>[] = [
  { ps: 1e-3, ns: 1, µs: 1e3, ms: 1e6, s: 1e9, min: 6e10, h: 3.6e12 },
  { B: 1, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, TiB: 2 ** 40 },
];
const SPELLINGS: [string, RegExp][] = [
  ['ps', /^(ps|picoseconds?)$/],
  ['ns', /^(ns|nsecs?|nanos|nanoseconds?)$/i],
  ['µs', /^([uµμ]s|[uµμ]secs?|micros|microseconds?)$/i],
  ['ms', /^(ms|msecs?|millis|milliseconds?)$/i],
  ['s', /^(s|secs?|seconds?)$/i],
  ['min', /^(mins?|minutes?)$/i],
  ['h', /^(h|hrs?|hours?)$/i],
  ['B', /^(B|[Bb]ytes?)$/],
];
const OTHER_UNIT = /^([kKMGT](i?B|b|bit|bps|Hz|ops|iB)?|[kmg]b|m|Hz|bps)$/;

function unitNamed(word: string): string | undefined {
  return SPELLINGS.find(([, spelling]) => spelling.test(word))?.[0] ?? OTHER_UNIT.exec(word)?.[0];
}

/** The unit at the start of the text after a number. Other words, such as `errors`, are not units. */
export function unitAt(behind: string): string | undefined {
  const word = /^[^\S\n]{0,2}(\p{L}{1,12})(?![\p{L}\d_=:])/u.exec(behind)?.[1];
  return word && unitNamed(word);
}

/** Undefined where the two cannot be converted exactly. */
export function convert(value: number, from: string, to: string): number | undefined {
  if (from === to) return value;
  const family = FAMILIES.find((sizes) => Object.hasOwn(sizes, from) && Object.hasOwn(sizes, to));
  return family && Number(((value * (family[from] ?? 1)) / (family[to] ?? 1)).toPrecision(15));
}

/** The unit that a KPI declares, or that its name ends in, as `parse_ms` does. */
export const unitOf = ({ name, unit = '' }: { name: string; unit?: string }): string | undefined =>
  unitNamed(unit) ??
  (unit || /_min$|_per_[a-z]+$/.test(name) ? undefined : unitNamed(/_([a-z]+)$/.exec(name)?.[1] ?? ''));

interface Measured {
  values: Record<string, number>;
  units: Units;
  problems: string[];
}

const described = (unit: string): string => (unit ? `"${unit}"` : 'a plain number');

/**
 * Converts a sample to the units of the first sample, which are recorded in `pinned`. Otherwise `900 ms`, then `1.2 s`,
 * would read as a gain. A value that cannot be converted is dropped.
 */
export function inUnits<Sample extends Measured>(sample: Sample, pinned: Units): Sample {
  const [values, units, problems] = [{ ...sample.values }, { ...sample.units }, [...sample.problems]];
  for (const [name, unit] of Object.entries(sample.units)) {
    const value = values[name];
    if (value === undefined) continue;
    // Version 0.1 recorded the unit of Benchmark.js results as "rates", and its paused runs can still be resumed.
    const first =
      pinned[name]?.replace(/ rates$/, ' benchmark results').replace('the mean of 1 rate', 'mean_ms') ?? unit;
    pinned[name] = first;
    units[name] = first;
    const converted = convert(value, unit, first);
    if (converted !== undefined) values[name] = converted;
    else {
      delete values[name];
      problems.push(
        `${name} came as ${described(unit)}, but at first as ${described(first)}; the two cannot be compared. Have it printed the same way each time.`,
      );
    }
  }
  return { ...sample, values, units, problems };
}
