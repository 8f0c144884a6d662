import { oneLine } from '../system/text.js';
import { type Span, spanOf } from './aside.js';
import { DAY_MS, type DateOrder, periodOf } from './dates.js';
import type { Entry } from './layouts.js';
import { loosely } from './units.js';
import type { Settle } from './value.js';

const MAX_CHOICES = 8;
const MAX_STEP = 2;
const ORDERS: DateOrder[] = ['day first', 'month first'];

export interface Choice {
  /** The file's name, for messages. */
  name: string;
  /** The date, label or number of the row or column to take. Default: the newest. */
  pick?: string;
  /** The days, as YYYY-MM-DD, on which the values can have been measured: from the change, if any, to today. */
  days?: { from?: string; to: string };
}

export interface Chosen extends Entry {
  /** What the person should know about the choice. */
  remarks: string[];
}

export const placeInSheet = ({ place, label }: Entry): string => oneLine(`${place}${label && ` (${label})`}`, 80);

/** Periods without a year start again at 1, so only an unbroken count says which end is the newest. */
function lastCounted(entries: readonly Entry[]): Entry | undefined {
  const counts = entries.map(({ label, heading }) => periodOf(label, heading) ?? Number.NaN);
  const steps = counts.slice(1).map((count, index) => count - (counts[index] ?? 0));
  const goes = (sign: number) => steps.every((step) => step * sign >= 1 && step * sign <= MAX_STEP);
  return goes(1) ? entries.at(-1) : goes(-1) ? entries[0] : undefined;
}

const spans = new WeakMap<Entry, (Span | undefined)[]>();

/** An entry's date, read in each of the ORDERS. A sheet may have 400,000 of them, so each is read only once. */
function spansOf(entry: Entry): (Span | undefined)[] {
  const known = spans.get(entry) ?? ORDERS.map((order) => spanOf(entry.label, entry.heading ?? '', order));
  spans.set(entry, known);
  return known;
}

const isAhead = (span: Span | undefined, { days }: Choice): boolean =>
  span !== undefined && days !== undefined && span.start >= Date.parse(days.to) + DAY_MS;

/** Why an entry holds no measured values, however its date is read. */
function whyUnmeasured(entry: Entry, choice: Choice): string | undefined {
  if (entry.kind === 'plan') return 'is a target or a plan';
  const readings = spansOf(entry).filter(Boolean);
  return readings.length > 0 && readings.every((span) => isAhead(span, choice)) ? 'is dated in the future' : undefined;
}

function whyUnfit(entry: Entry, choice: Choice): string | undefined {
  const { from = '' } = choice.days ?? {};
  const ends = spansOf(entry).flatMap((span) => span?.end ?? []);
  const isOlder = ends.length > 0 && ends.every((end) => end < Date.parse(from));
  return (
    whyUnmeasured(entry, choice) ?? (isOlder ? `is dated before the change of ${from} that it is to judge` : undefined)
  );
}

/** The entries that may be the newest. All of them, where the labels are neither dates nor counted periods. */
function newest(entries: readonly Entry[], choice: Choice): readonly Entry[] {
  const latest = [...ORDERS.keys()].flatMap((order) => {
    const past = entries.filter((entry) => !isAhead(spansOf(entry)[order], choice));
    const times = past.map((entry) => spansOf(entry)[order]?.start ?? Number.NaN);
    const last = times.reduce((a, b) => Math.max(a, b), -Infinity);
    return past.filter((_, index) => times[index] === last);
  });
  if (latest.length > 0) return [...new Set(latest)];
  const counted = lastCounted(entries);
  return counted ? [counted] : entries;
}

function picked(all: readonly Entry[], pick: string): Entry[] {
  const byLabel = all.filter(({ label }) => loosely(label) === loosely(pick));
  return byLabel.length > 0 ? byLabel : all.filter(({ place }) => place === pick || place.split(' ')[1] === pick);
}

const textOf = ({ values }: Entry): string => [...values].map(([kpi, { text }]) => `${kpi} ${text}`).join(', ');

function ask(question: string, entries: readonly Entry[], advice: string, settle: Settle): Promise<Entry> {
  const readings = entries
    .slice(-MAX_CHOICES)
    .map((entry) => ({ value: entry, label: oneLine(`${placeInSheet(entry)}: ${textOf(entry)}`, 120) }));
  const fix = `Add --pick with a date or a place, such as --pick "${entries.at(-1)?.place}". ${advice}`;
  return settle({ question: `${question}. Which are meant?`, readings, fix });
}

async function settled(choice: Choice, all: readonly Entry[], settle: Settle): Promise<Entry> {
  const { name, pick } = choice;
  const measured = all.filter((entry) => !whyUnmeasured(entry, choice));
  const pool = [measured.filter(({ kind }) => !kind), measured].find((some) => some.length > 0) ?? all;
  const found = pick ? picked(all, pick) : newest(pool, choice);
  const distinct = [...new Map((found.length > 0 ? found : all).map((entry) => [textOf(entry), entry])).values()];
  const [only] = distinct;
  const usual = 'Dates written as YYYY-MM-DD need none.';
  if (pick && found.length === 0) return ask(`${name} has nothing at "${pick}"`, all, usual, settle);
  if (!only || distinct.length > 1)
    return ask(`${name} does not say which values are the newest`, distinct, usual, settle);
  const why = !pick && whyUnfit(only, choice);
  if (!why) return only;
  const question = `${name} has no values to report yet: ${placeInSheet(only)} ${why}`;
  return ask(question, distinct, 'Or add a row with the new values.', settle);
}

/** The newest values that were measured. Where those cannot judge the change, only the person may choose them. */
export async function choose(choice: Choice, all: readonly Entry[], settle: Settle): Promise<Chosen> {
  const entry = await settled(choice, all, settle);
  const why = whyUnfit(entry, choice);
  const skipped = (choice.pick ? [] : all).filter((other) => other !== entry && whyUnmeasured(other, choice));
  const remarks = skipped
    .slice(0, 3)
    .map((other) => `Left out: ${placeInSheet(other)}, which ${whyUnmeasured(other, choice)}.`);
  return { ...entry, remarks: why ? [`${placeInSheet(entry)} ${why}.`, ...remarks] : remarks };
}
