/** A name as people vary it: `Lead time`, `lead-time` and `LEAD_TIME` are the same. */
export const loosely = (name: string): string =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}%\p{Sc}]/gu, '');

const HOUR = 3600;

/** The seconds in each unit, by the calendar and then, where that differs, by the working week. */
const DURATIONS: [RegExp, number, number?][] = [
  [/^(ms|milliseconds?)$/, 0.001],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, 24 * HOUR, 8 * HOUR],
  [/^(w|wks?|weeks?)$/, 7 * 24 * HOUR, 5 * 8 * HOUR],
];

const SYNONYMS: [RegExp, string][] = [
  [/^(%|pct|percent(age)?)/, '%'],
  [/^(\$|usd|us\$|dollars?)$/, '$'],
  [/^(€|eur|euros?)$/, '€'],
  [/^(£|gbp)$/, '£'],
];

const MULTIPLES: Record<string, number> = { k: 1e3, thousand: 1e3, million: 1e6, billion: 1e9 };

function canonical(unit: string): string {
  const word = loosely(unit.replace(/\bper\b/gi, '/'));
  return SYNONYMS.find(([pattern]) => pattern.test(word))?.[1] ?? word.replace(/(?<=...)s$/, '');
}

export const isPercent = (unit: string): boolean => canonical(unit) === '%';

/** The seconds in a unit of time, by the calendar and by the working week. */
export function secondsIn(unit: string): [number, number] | undefined {
  const [, calendar, working] = DURATIONS.find(([pattern]) => pattern.test(loosely(unit))) ?? [];
  return calendar === undefined ? undefined : [calendar, working ?? calendar];
}

/** `tickets` is short for `tickets per week`, and `days` for `working days`. */
function isSame(written: string, own: string): boolean {
  const [head = ''] = own.split(/\/|\bper\b/i);
  return [own, head, ...head.split(' ')].some((part) => {
    const seconds = secondsIn(part)?.[0];
    return canonical(part) === canonical(written) || (seconds !== undefined && seconds === secondsIn(written)?.[0]);
  });
}

/**
 * What to multiply by, to get from the unit that was written to the KPI's own. There are two answers where it depends,
 * as a day has 24 hours or 8, and none where the written unit is unknown.
 */
export function factorsBetween(written: string, own: string): number[] {
  if (!written || isSame(written, own)) return [1];
  const multiple = Object.entries(MULTIPLES).find(([word]) => word === written.toLowerCase())?.[1];
  if (multiple) return [multiple];
  if (isPercent(written) && /^(ratio|fraction|share|proportion)/i.test(own)) return [0.01];
  // `1.5M` may be millions, minutes or metres.
  if (!own) return /^(m|mn|mio|b|bn)$/i.test(written) ? [] : [1];
  if (isPercent(written)) return [1, 0.01];
  const [from, to] = [secondsIn(written), secondsIn(own)];
  return from && to ? [...new Set([from[0] / to[0], from[1] / to[1]])] : [];
}

/** A KPI as a flag names it: `lead_time:days`, or just `lead_time`. */
export function withUnit(flag: string): { name: string; unit: string } {
  const [, name = flag, unit = ''] = /^(.+):([^:]*)$/.exec(flag) ?? [];
  return { name: name.trim(), unit: unit.trim() };
}
