import { oneLine } from '../../system/text.js';
import type { HotSpot, Measurement } from '../contract.js';
import { jsonValue } from './json.js';
import { isObject } from './json-scanner.js';

type Details = Measurement['metadata']['details'];

const MOST_HOT_SPOTS = 100;
const MOST_WARNINGS = 20;
const MOST_OTHER_CHARACTERS = 16_000;

export function sentenceOf(value: unknown, max: number): string | undefined {
  return (typeof value === 'string' && oneLine(value.slice(0, 4 * max), max)) || undefined;
}

export function numberOf(written: unknown): number | undefined {
  const value = jsonValue(written);
  return 'number' in value ? value.number : undefined;
}

function hotSpotOf(entry: unknown, firstKpi: string): HotSpot | undefined {
  if (!isObject(entry)) return undefined;
  const file = sentenceOf(entry.file, 500)?.replaceAll('\\', '/').replace(/^\.\//, '');
  const value = numberOf(entry.value);
  if (!file || value === undefined || /^(\/|[a-z]:\/)|(^|\/)\.\.(\/|$)/i.test(file)) return undefined;
  const [name, note] = [sentenceOf(entry.function, 200), sentenceOf(entry.note, 300)];
  return {
    file,
    line: Math.max(1, Math.floor(numberOf(entry.line) ?? 1)),
    kpi: sentenceOf(entry.kpi, 200) ?? firstKpi,
    value,
    ...(name && { function: name }),
    ...(note && { note }),
  };
}

/** A measurer's details go into briefs and every record, so they are checked and kept small. */
export function boundedDetails(written: unknown, firstKpi: string): Details {
  if (written === undefined || written === null) return {};
  const { hot_spots, warnings, ...others } = isObject(written)
    ? written
    : ({ value: written } as Record<string, unknown>);
  const entries = [hot_spots ?? []].flat();
  const spots = entries.flatMap((entry) => hotSpotOf(entry, firstKpi) ?? []);
  const notes = [warnings]
    .flat()
    .slice(0, MOST_WARNINGS)
    .flatMap((warning) => sentenceOf(warning, 500) ?? []);
  if (spots.length < entries.length) {
    notes.push(
      `${entries.length - spots.length} of the measurer's hot spots were left out: each needs a "file" relative to the project and a numeric "value".`,
    );
  }
  const kept: [string, unknown][] = [];
  let room = MOST_OTHER_CHARACTERS;
  for (const [key, value] of Object.entries(others)) {
    const size = JSON.stringify([key, value]).length;
    if (size > room) continue;
    room -= size;
    kept.push([key, value]);
  }
  if (kept.length < Object.keys(others).length) {
    notes.push(`Some of the measurer's details were left out: there is room for ${MOST_OTHER_CHARACTERS} characters.`);
  }
  return {
    ...Object.fromEntries(kept),
    ...(spots.length > 0 && { hot_spots: spots.slice(0, MOST_HOT_SPOTS) }),
    ...(notes.length > 0 && { warnings: notes }),
  };
}
