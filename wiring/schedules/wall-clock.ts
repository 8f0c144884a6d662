// A "wall" time is what a clock in some zone shows, held as if that were UTC. In wall time every day has 24 hours.

export const DAY_MS = 86_400_000;

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetAt(instant: number, timeZone: string): number {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
  return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

export const toWall = (instant: number, zone: string): number => instant + offsetAt(instant, zone);

export const dayOf = (wall: number): number => Math.floor(wall / DAY_MS) * DAY_MS;

/**
 * The first moment at which the clock shows this time or a later one. So a time that comes twice in autumn counts
 * once, and one that spring leaves out is the moment of the jump.
 */
export function toInstant(wall: number, zone: string): number {
  const candidates = [wall - DAY_MS, wall + DAY_MS].map((near) => wall - offsetAt(near, zone));
  let [early, late] = [Math.min(...candidates), Math.max(...candidates)];
  if (toWall(early, zone) >= wall) return early;
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (toWall(middle, zone) >= wall) late = middle;
    else early = middle;
  }
  return late;
}

/** The first time after `instant` that the clock reaches `HH:MM`, in wall time. */
export function nextOnClock(time: string, instant: number, zone: string): number {
  const wall = toWall(instant, zone);
  const today = dayOf(wall) + Date.parse(`1970-01-01T${time}Z`);
  return toInstant(today, zone) > instant ? today : today + DAY_MS;
}

export const iso = (instant: number): string => new Date(instant).toISOString();

/** Such as `Tue 2027-03-02 02:00 Europe/Berlin`, with seconds where there are any. */
export function showTime(instant: string, zone: string): string {
  const wall = new Date(toWall(Date.parse(instant), zone));
  const [date, time = ''] = wall.toISOString().split('T');
  return `${wall.toUTCString().slice(0, 3)} ${date} ${time.slice(0, 8).replace(/:00$/, '')} ${zone}`;
}
