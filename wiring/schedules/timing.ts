import { validateDetailed } from 'node-cron';
import { KaizenError } from '../../engine/errors.js';
import { nearest } from '../../engine/system/text.js';
import { CADENCES, type Timing } from './records.js';
import { endOf, slotAfter } from './slots.js';
import { iso, nextOnClock, toInstant } from './wall-clock.js';

export interface When {
  every?: string;
  at?: string;
  cron?: string;
  tz?: string;
  until?: string;
}

const DEFAULT_AT = '02:00';
const SHORT_WINDOW_MS = 5 * 60_000;
const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const CRON_FIX = 'Give "minute hour day month weekday" in quotes, such as "0 2 * * 1-5"; seconds may come first.';

/** `2:00`, `02:00`, `2am` or `11:30 pm`, as `HH:MM`. */
function timeOfDay(flag: string, typed: string): string {
  const [, hours, minutes = '00', half] = /^(\d\d?)(?:[:.]([0-5]\d)(?::00)?)?\s*([ap]m)?$/i.exec(typed.trim()) ?? [];
  const hour = Number(hours);
  if (!(half ? hour >= 1 && hour <= 12 : hour <= 23))
    throw new KaizenError('usage', `${flag} is "${typed}", which is not a time of day`, 'Write it as 02:00 or 23:30.');
  const ofDay = half ? (hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : hour;
  return `${String(ofDay).padStart(2, '0')}:${minutes}`;
}

function zoneOf(typed: string | undefined, field = '--tz'): string {
  try {
    const found = new Intl.DateTimeFormat('en-US', { timeZone: typed?.trim() }).resolvedOptions().timeZone;
    // A TZ variable that names no zone leaves the machine on UTC.
    return found && found !== 'Etc/Unknown' ? found : 'UTC';
  } catch {
    const city = `/${typed?.trim().split('/').at(-1)?.replaceAll(' ', '_').toLowerCase()}`;
    const zones = Intl.supportedValuesOf('timeZone');
    const meant = zones.find((zone) => zone.toLowerCase().endsWith(city)) ?? nearest(typed ?? '', zones);
    const fix = meant ? `Did you mean ${meant}?` : 'Give a name such as Europe/Berlin, America/New_York or UTC.';
    throw new KaizenError('usage', `${field} is "${typed}", which is not a time zone`, fix);
  }
}

function cronProblem(cron: string): string | undefined {
  // node-cron spells a range out before it checks it.
  if (/\d{3}|\/0+(?!\d)/.test(cron)) return 'a number in it is out of range';
  const [error] = validateDetailed(cron).errors;
  if (!error || error.field === 'expression') return error?.message;
  return `"${error.value}" does not work as the ${error.field.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`;
}

function fromCron(typed: string, field = '--cron'): Pick<Timing, 'cron'> {
  const cron = typed.trim().replace(/\s+/g, ' ');
  const problem = cronProblem(cron);
  if (problem) throw new KaizenError('usage', `${field} is "${typed}": ${problem}`, CRON_FIX);
  return { cron };
}

/** The first slot is the next time that the clock shows `at`; that fixes the weekday, or the day of the month. */
function fromCadence(typed: string, at: string, timezone: string, now: number): Omit<Timing, 'timezone'> {
  const every = CADENCES.find((each) => each === typed.trim().toLowerCase());
  if (!every) throw new KaizenError('usage', `--every is "${typed}"`, `Give ${CADENCES.join(', ')}, or use --cron.`);
  const first = new Date(nextOnClock(timeOfDay('--at', at), now, timezone));
  const weekly = `* * ${first.getUTCDay()}`;
  const monthly = `${first.getUTCDate() > 28 ? 'L' : first.getUTCDate()} * *`;
  const days = { daily: '* * *', weekly, biweekly: weekly, monthly }[every];
  const cron = `${first.getUTCMinutes()} ${first.getUTCHours()} ${days}`;
  return { cron, every, ...(every === 'biweekly' && { first_day: iso(first.getTime()).slice(0, 10) }) };
}

function slotsOf({ every, at, cron }: When, timezone: string, now: number): Omit<Timing, 'timezone'> {
  if (cron === undefined && every !== undefined) return fromCadence(every, at ?? DEFAULT_AT, timezone, now);
  const fix = 'Give either --every daily|weekly|biweekly|monthly [--at 02:00], or --cron EXPR.';
  if (cron === undefined) throw new KaizenError('usage', 'the schedule does not say when to run', fix);
  if (every === undefined && at === undefined) return fromCron(cron);
  throw new KaizenError('usage', `--cron and ${every === undefined ? '--at' : '--every'} were both given`, fix);
}

/** The next moment at which this machine's clock shows the `--until` time. */
export function nextTime(until: string): string {
  const zone = zoneOf(undefined);
  return iso(toInstant(nextOnClock(timeOfDay('--until', until), Date.now(), zone), zone));
}

export function parseTiming(when: When, now: number): { timing: Timing; warnings: string[] } {
  const timezone = zoneOf(when.tz);
  const until = when.until === undefined ? undefined : timeOfDay('--until', when.until);
  const timing = { ...slotsOf(when, timezone, now), timezone, until };
  const first = slotAfter(timing, now);
  if (first === undefined) throw new KaizenError('usage', `--cron "${timing.cron}" never matches a date`, CRON_FIX);
  const [day = '*', , weekday = '*'] = timing.cron.split(' ').slice(-3);
  const namesBoth = ![day, weekday].some((field) => /^[*?]$/.test(field));
  const isShort = (endOf(timing, first) ?? Number.POSITIVE_INFINITY) - first < SHORT_WINDOW_MS;
  const warnings = [
    namesBoth && 'It runs only when the day of the month and the weekday both fit; system cron takes either.',
    isShort && `--until ${until} leaves the first run less than five minutes.`,
  ];
  return { timing, warnings: warnings.filter((text) => text !== false) };
}

/** A cache: the daemon reads the schedules twice a second, and searching for a slot that never comes is slow. */
const timingErrors = new Map<string, unknown>();

/** Throws what is wrong with a timing that was stored. */
export function checkTiming(timing: Timing): void {
  const key = JSON.stringify(timing);
  if (!timingErrors.has(key)) {
    try {
      zoneOf(timing.timezone, 'timing.timezone');
      fromCron(timing.cron, 'timing.cron');
      if (slotAfter(timing, Date.now()) === undefined)
        throw new KaizenError('usage', `timing.cron "${timing.cron}" never matches a date`, CRON_FIX);
      timingErrors.set(key, undefined);
    } catch (error) {
      timingErrors.set(key, error);
    }
  }
  if (timingErrors.get(key)) throw timingErrors.get(key);
}

/** Such as `weekly on Tuesday at 02:00, until 07:00 (Europe/Berlin)`. */
export function describeTiming({ cron, every, until, timezone }: Timing): string {
  const [minute = '', hour = '', day, , weekday] = cron.split(' ');
  const onWeekday = ` on ${WEEKDAYS[Number(weekday)]}`;
  const days = {
    daily: '',
    weekly: onWeekday,
    biweekly: onWeekday,
    monthly: day === 'L' ? ' on the last day' : ` on day ${day}`,
  };
  const slots = every
    ? `${every}${days[every]} at ${hour.padStart(2, '0')}:${minute.padStart(2, '0')}`
    : `cron ${cron}`;
  return `${slots}${until ? `, until ${until}` : ''} (${timezone})`;
}
