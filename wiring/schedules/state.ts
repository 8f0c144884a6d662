// What happens to a schedule as time passes. Nothing here reads a clock or a file.

import type { Schedule, SlotResult } from './records.js';
import { endOf, latestSlot, slotAfter } from './slots.js';
import { DAY_MS, iso, showTime } from './wall-clock.js';

const MAX_FAILURES = 3;
const KEPT_MARKS = 30;
const KEPT_RESULTS = 10;
/** A `served` time further ahead than this came from a wrong clock, and must not block the schedule until then. */
const TRUSTED_AHEAD_MS = 2 * DAY_MS;

/** Slots up to this time have been handled. It stays put when the clock is set back, so no slot runs twice. */
function servedUntil({ served }: Schedule, now: number): number {
  return Math.max(0, ...served.map(Date.parse).filter((mark) => mark <= now + TRUSTED_AHEAD_MS));
}

export function markServed(schedule: Schedule, instant: number): void {
  schedule.served = [...schedule.served, iso(instant)].slice(-KEPT_MARKS);
}

/** The latest slot, unless it has been handled. Earlier slots that were also missed are not run. */
export function openSlot(schedule: Schedule, now: number): { slot: number; isOver: boolean } | undefined {
  const slot = schedule.paused ? undefined : latestSlot(schedule.timing, now);
  if (slot === undefined || slot <= servedUntil(schedule, now)) return undefined;
  return { slot, isOver: now >= (endOf(schedule.timing, slot) ?? Number.POSITIVE_INFINITY) };
}

/** The time of the next slot. It is in the past if that slot is still waiting for the daemon. */
export function nextSlot(schedule: Schedule, now: number): number | undefined {
  if (schedule.paused) return undefined;
  const open = openSlot(schedule, now);
  return open && !open.isOver ? open.slot : slotAfter(schedule.timing, Math.max(now, servedUntil(schedule, now)));
}

export function claim(schedule: Schedule, slot: number): void {
  const end = endOf(schedule.timing, slot);
  markServed(schedule, slot);
  schedule.current = { slot: iso(slot), until: end === undefined ? null : iso(end) };
}

export const wasTried = ({ outcome }: SlotResult): boolean => outcome !== 'skipped' && outcome !== 'missed';

/** Records how a slot went. True if that pauses the schedule. */
export function recordResult(schedule: Schedule, result: SlotResult): boolean {
  schedule.current = null;
  // Skipped and missed slots must not push the last real run out of the list.
  schedule.results = [...schedule.results.filter(wasTried), result].slice(-KEPT_RESULTS);
  if (result.outcome === 'done' || result.outcome === 'paused') schedule.failures = 0;
  if (result.outcome !== 'failed' && result.outcome !== 'flagged') return false;
  if (++schedule.failures < MAX_FAILURES || schedule.paused) return false;
  schedule.paused = { at: result.at, reason: `${schedule.failures} runs in a row failed or were flagged` };
  return true;
}

/** Claims the slot that is due, or returns the result of one whose window has closed. */
export function takeSlot(schedule: Schedule, now: number): SlotResult | undefined {
  const open = schedule.current ? undefined : openSlot(schedule, now);
  if (!open) return undefined;
  claim(schedule, open.slot);
  if (!open.isOver) return undefined;
  const { timezone, until } = schedule.timing;
  const slot = iso(open.slot);
  const message = `The run due at ${showTime(slot, timezone)} had not started by ${until}: the machine slept, or the daemon was stopped or busy.`;
  const missed: SlotResult = { slot, at: iso(now), outcome: 'missed', message, run_id: null, notes: [] };
  recordResult(schedule, missed);
  return missed;
}
