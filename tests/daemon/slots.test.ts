// Catch-up and clock changes, on a clock that the test sets.
import fc from 'fast-check';
import { createTask } from 'node-cron';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { latestSlot, slotAfter } from '../../wiring/schedules/slots.js';
import { nextSlot, recordResult, takeSlot } from '../../wiring/schedules/state.js';
import { describeTiming, parseTiming } from '../../wiring/schedules/timing.js';

const iso = (instant) => new Date(instant).toISOString().replace(':00.000Z', 'Z');
const BERLIN = 'Europe/Berlin';

function added(when, at) {
  const { timing } = parseTiming({ tz: 'UTC', ...when }, Date.parse(at));
  const schedule = { timing, served: [at], current: null, failures: 0, paused: null, results: [] };
  /** What the daemon does when it looks at the clock. */
  const wake = (time, outcome = 'done') => {
    if (takeSlot(schedule, new Date(time).getTime())) return 'missed';
    const slot = schedule.current?.slot;
    if (slot) recordResult(schedule, { slot, at: slot, outcome });
    return slot && iso(slot);
  };
  const stayUp = (from, hours) =>
    Array.from({ length: hours * 6 }, (_, step) => wake(Date.parse(from) + step * 600_000)).filter(Boolean);
  const upcoming = (count) => {
    let time = Date.parse(at);
    return Array.from({ length: count }, () => {
      time = slotAfter(timing, time);
      return iso(time);
    });
  };
  return { schedule, wake, stayUp, upcoming };
}

afterEach(() => vi.useRealTimers());

describe('catching up', () => {
  test('a slot from before the schedule was added does not run', () => {
    expect(added({ every: 'daily' }, '2027-01-10T02:00:01Z').wake('2027-01-10T03:00Z')).toBeUndefined();
  });

  test('many missed slots make one late run', () => {
    const { wake } = added({ every: 'daily' }, '2027-01-01T12:00Z');
    expect(wake('2027-01-09T15:00Z')).toBe('2027-01-09T02:00Z');
    expect(wake('2027-01-09T15:01Z')).toBeUndefined();
  });

  test('a late run needs its window, which may cross midnight', () => {
    const { wake, schedule } = added({ every: 'daily', at: '23:00', until: '07:00' }, '2027-01-01T12:00Z');
    expect(wake('2027-01-02T06:59Z')).toBe('2027-01-01T23:00Z');
    expect(iso(nextSlot(schedule, Date.parse('2027-01-03T07:00Z')))).toBe('2027-01-03T23:00Z');
    expect(wake('2027-01-03T07:00Z')).toBe('missed');
    expect(wake('2027-01-03T07:01Z')).toBeUndefined();
    expect(schedule.results.map(({ outcome }) => outcome)).toEqual(['done', 'missed']);
  });

  test('three failures in a row pause a schedule, and a success starts the count again', () => {
    const { wake, schedule } = added({ every: 'daily' }, '2027-01-01T00:00Z');
    const outcomes = ['failed', 'failed', 'done', 'failed', 'skipped', 'flagged', 'failed', 'done'];
    const ran = outcomes.map((outcome, day) => Boolean(wake(`2027-01-0${day + 1}T03:00Z`, outcome)));
    expect(ran).toEqual([true, true, true, true, true, true, true, false]);
    expect(schedule.paused.reason).toContain('3 runs in a row');
  });
});

describe('clock changes', () => {
  test('a time that spring leaves out runs at the jump', () => {
    const { stayUp } = added({ every: 'daily', at: '02:30', tz: BERLIN }, '2027-03-27T00:00Z');
    expect(stayUp('2027-03-27T00:00Z', 60)).toEqual(['2027-03-27T01:30Z', '2027-03-28T01:00Z', '2027-03-29T00:30Z']);
  });

  test('a time that autumn repeats runs once', () => {
    const { stayUp } = added({ every: 'daily', at: '02:30', tz: BERLIN }, '2027-10-30T12:00Z');
    expect(stayUp('2027-10-30T12:00Z', 48)).toEqual(['2027-10-31T00:30Z', '2027-11-01T01:30Z']);
  });

  test('--until follows the clock on the wall', () => {
    const { schedule } = added({ every: 'daily', at: '01:00', until: '07:00', tz: BERLIN }, '2027-03-27T12:00Z');
    takeSlot(schedule, Date.parse('2027-03-28T00:00Z'));
    expect(iso(schedule.current.until)).toBe('2027-03-28T05:00Z');
  });

  test('a clock that is set back repeats nothing', () => {
    const { stayUp } = added({ every: 'daily' }, '2027-01-01T12:00Z');
    expect(stayUp('2027-01-01T12:00Z', 120)).toHaveLength(5);
    expect(stayUp('2027-01-02T00:00Z', 130)).toEqual(['2027-01-07T02:00Z']);
  });

  test('a clock that was years ahead does not silence the schedule', () => {
    const { wake } = added({ every: 'daily' }, '2027-01-01T12:00Z');
    expect(wake('2099-01-01T12:00Z')).toBe('2099-01-01T02:00Z');
    expect(wake('2027-01-02T02:00Z')).toBe('2027-01-02T02:00Z');
  });

  test('however the clock jumps, no slot runs twice or early', () => {
    const zones = fc.constantFrom(BERLIN, 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu');
    const crons = fc.constantFrom('30 2 * * *', '0 0 * * *', '*/20 * * * *', '0 1-3 * * 0');
    const jumps = fc.array(fc.integer({ min: -600, max: 900 }), { minLength: 20, maxLength: 28 });
    const starts = fc.constantFrom('2027-03-26T00:00Z', '2027-04-02T00:00Z', '2027-09-03T00:00Z', '2027-10-29T00:00Z');
    const property = fc.property(zones, crons, starts, jumps, (tz, cron, start, minutes) => {
      const { wake } = added({ cron, tz }, start);
      const ran = [];
      let now = Date.parse(start);
      for (const jump of minutes) {
        now += jump * 60_000;
        const slot = wake(now);
        if (slot) ran.push(slot);
        if (slot) expect(Date.parse(slot)).toBeLessThanOrEqual(now);
      }
      expect(new Set(ran).size).toBe(ran.length);
    });
    fc.assert(property, { seed: 7, numRuns: 40 });
  });
});

describe('when a schedule runs', () => {
  test.each([
    ['weekly', ['2027-01-31T02:00Z', '2027-02-07T02:00Z', '2027-02-14T02:00Z'], 'weekly on Sunday at 02:00 (UTC)'],
    ['biweekly', ['2027-01-31T02:00Z', '2027-02-14T02:00Z', '2027-02-28T02:00Z'], 'biweekly on Sunday'],
    ['monthly', ['2027-01-31T02:00Z', '2027-02-28T02:00Z', '2027-03-31T02:00Z'], 'monthly on the last day'],
  ])('%s', (every, slots, words) => {
    const { upcoming, schedule } = added({ every }, '2027-01-30T12:00Z');
    expect(upcoming(3)).toEqual(slots);
    expect(describeTiming(schedule.timing)).toContain(words);
  });

  test("away from clock changes, the slots are node-cron's own", () => {
    const crons = ['0 2 * * 1-5', '*/7 * * * * *', '15 3 L * *', '0 9 * jan,feb mon#2', '@weekly', '5 4 1,15 * *'];
    const times = fc.integer({ min: Date.parse('2027-01-01'), max: Date.parse('2029-01-01') });
    const zones = fc.constantFrom('UTC', 'Asia/Kolkata', 'Pacific/Honolulu', 'Pacific/Kiritimati');
    vi.useFakeTimers();
    const property = fc.property(fc.constantFrom(...crons), zones, times, (cron, timezone, now) => {
      vi.setSystemTime(now);
      const [next] = createTask(cron, () => {}, { timezone }).getNextRuns(1);
      expect(slotAfter({ cron, timezone }, now)).toBe(next.getTime());
      expect(latestSlot({ cron, timezone }, next.getTime())).toBe(next.getTime());
      expect(latestSlot({ cron, timezone }, next.getTime() - 1)).toBeLessThanOrEqual(now);
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });

  test.each([
    [{}, 'does not say when'],
    [{ every: 'hourly' }, '--every is "hourly"'],
    [{ every: 'daily', cron: '* * * * *' }, 'both given'],
    [{ at: '02:00', cron: '* * * * *' }, 'both given'],
    [{ every: 'daily', at: '24:00' }, 'not a time of day'],
    [{ every: 'daily', until: '' }, 'not a time of day'],
    [{ every: 'daily', tz: 'Berlin' }, 'not a time zone'],
    [{ cron: '0 2 * *' }, '5 or 6 fields'],
    [{ cron: '61 2 * * *' }, 'as the minute'],
    [{ cron: '0 2 30 2 *' }, 'day of month'],
    [{ cron: '*/0 * * * *' }, 'out of range'],
    [{ cron: '1-99999999999 * * * *' }, 'out of range'],
    [{ cron: '0 2 1 * 1#3' }, 'never matches a date'],
  ])('%o is refused', (when, message) => {
    expect(() => parseTiming(when, 0)).toThrow(message);
  });

  test('times are read as people write them', () => {
    const crons = ['2:05', '2am', '12am', '11:30 PM'].map((at) => parseTiming({ every: 'Daily', at }, 0).timing.cron);
    expect(crons).toEqual(['5 2 * * *', '0 2 * * *', '0 0 * * *', '30 23 * * *']);
  });
});
