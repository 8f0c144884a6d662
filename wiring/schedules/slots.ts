// node-cron reads the expression, but its timers are not used: they drop a slot that is missed by a second, and one
// that falls into the clock change in spring. Slots are worked out here, for any moment.
import { createTask, parse } from 'node-cron';
import type { Timing } from './records.js';
import { DAY_MS, dayOf, nextOnClock, toInstant, toWall } from './wall-clock.js';

/** The 29th of February falls on a given weekday every 28 years. */
const HORIZON_DAYS = 366 * 29;

interface Pattern {
  /** Milliseconds into the day, ascending. */
  times: number[];
  hasDay: (day: number) => boolean;
}

const patterns = new Map<string, Pattern>();

function patternOf(cron: string): Pattern {
  const known = patterns.get(cron);
  if (known) return known;
  const { hour, minute, second } = parse(cron);
  const times = hour
    .flatMap((h) => minute.flatMap((m) => second.map((s) => ((h * 60 + m) * 60 + s) * 1000)))
    .sort((a, b) => a - b);
  const task = createTask(cron, () => {}, { timezone: 'UTC' });
  const pattern = { times, hasDay: (day: number) => task.match(new Date(day + (times[0] ?? 0))) };
  patterns.set(cron, pattern);
  return pattern;
}

/** The days on which a schedule runs, in wall time, from one day on in either direction. */
function* daysFrom({ cron, first_day }: Timing, start: number, step: 1 | -1): Generator<number> {
  for (let count = 0; count < HORIZON_DAYS; count++) {
    const day = start + step * count * DAY_MS;
    const isOffWeek = first_day !== undefined && (day - Date.parse(first_day)) % (14 * DAY_MS) !== 0;
    if (!isOffWeek && patternOf(cron).hasDay(day)) yield day;
  }
}

/** The slots of one day on either side of a moment. One at that very moment is `before`. */
function around({ cron, timezone }: Timing, day: number, instant: number): { before?: number; after?: number } {
  const { times } = patternOf(cron);
  const slotAt = (index: number) => (times[index] === undefined ? undefined : toInstant(day + times[index], timezone));
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((slotAt(middle) ?? instant) > instant) high = middle;
    else low = middle + 1;
  }
  return { before: slotAt(low - 1), after: slotAt(low) };
}

function nearest(timing: Timing, instant: number, side: 'before' | 'after'): number | undefined {
  const step = side === 'after' ? 1 : -1;
  // A clock change at midnight moves slots over the edge of their day.
  const start = dayOf(toWall(instant, timing.timezone)) - step * DAY_MS;
  for (const day of daysFrom(timing, start, step)) {
    const slot = around(timing, day, instant)[side];
    if (slot !== undefined) return slot;
  }
  return undefined;
}

export const slotAfter = (timing: Timing, instant: number) => nearest(timing, instant, 'after');

export const latestSlot = (timing: Timing, instant: number) => nearest(timing, instant, 'before');

/** When a run that belongs to this slot must have ended. */
export const endOf = ({ until, timezone }: Timing, slot: number): number | undefined =>
  until === undefined ? undefined : toInstant(nextOnClock(until, slot, timezone), timezone);
