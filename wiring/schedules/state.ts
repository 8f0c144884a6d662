// What happens to a schedule as time passes. Nothing here reads a clock or a file.

import type { Schedule, SlotResult } from './records.js';
import { endOf, latestSlot, slotAfter } from './slots.js';
import { DAY_MS, iso, showTime } from './wall-clock.js';

const MAX_FAILURES = 3;
const KEPT_MARKS = 30;
const KEPT_RESULTS = 10;
/** A mark further ahead than this was made while the clock was wrong, and must not silence the schedule until then. */
const TRUSTED_AHEAD_MS = 2 * DAY_MS;

/** Slots up to this moment are dealt with. It does not go back with the clock, so no slot runs twice. */
function servedUntil({ served }: Schedule, now: number): number {
  return Math.max(0, ...served.map(Date.parse).filter((mark) => mark <= now + TRUSTED_AHEAD_MS));
}

export function markServed(schedule: Schedule, instant: number): void {
  schedule.served = [...schedule.served, iso(instant)].slice(-KEPT_MARKS);
}

/** The latest slot, unless it is dealt with. Earlier ones that were missed too are not made up for. */
export function openSlot(schedule: Schedule, now: number): { slot: number; isOver: boolean } | undefined {
  const slot = schedule.paused ? undefined : latestSlot(schedule.timing, now);
  if (slot === undefined || slot <= servedUntil(schedule, now)) return undefined;
  return { slot, isOver: now >= (endOf(schedule.timing, slot) ?? Number.POSITIVE_INFINITY) };
}

/** In the past for a slot that waits for the daemon. */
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
  // Slots that were passed over must not push the last real run out.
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
  const message = `The slot of ${showTime(slot, timezone)} was not reached by ${until}: the machine slept, or the daemon was stopped or busy.`;
  const missed: SlotResult = { slot, at: iso(now), outcome: 'missed', message, run_id: null, notes: [] };
  recordResult(schedule, missed);
  return missed;
}
