import { runInNewContext } from 'node:vm';
import { errnoOf } from '../../errors.js';
import { type KpiReading, readValue, type Value, withUnit } from './reading.js';

const LEAST_MS = 2000;
const CHARACTERS_PER_MS = 2000;

/** A capture that is only part of a number, as `([\d.]+)` is of 1,234, is reported as ambiguous. */
function captured(text: string, match: RegExpExecArray): Value | undefined {
  const [start, end] = match.indices?.groups?.value ?? match.indices?.slice(1).find(Boolean) ?? [];
  if (start === undefined || end === undefined) return undefined;
  const [before, after] = [text.slice(Math.max(0, start - 12), start), text.slice(end, end + 12)];
  // If the pattern itself matches the comma, the comma separates columns.
  const head = start === match.index ? /\d[\d,.]*[,.]$/.exec(before)?.[0] : undefined;
  const tail = end === match.index + match[0].length ? /^([,.]\d|e[+-]?\d)[\d,.]*/.exec(after)?.[0] : undefined;
  const capture = text.slice(start, end);
  return head || tail
    ? { fault: 'ambiguous', text: `${head ?? ''}${capture}${tail ?? ''}` }
    : withUnit(readValue(capture), after);
}

/** What a KPI's pattern captures; nothing if the search had to be given up. */
export function patternReadings(text: string, name: string, pattern: string): KpiReading[] | undefined {
  const readings: KpiReading[] = [];
  const search = () => {
    for (const match of text.matchAll(new RegExp(pattern, 'dgm'))) {
      const value = captured(text, match);
      if (value) readings.push({ name, value, offset: match.index });
    }
  };
  try {
    // A pattern can backtrack for hours, and only a script's timeout interrupts that.
    runInNewContext('search()', { search }, { timeout: LEAST_MS + Math.ceil(text.length / CHARACTERS_PER_MS) });
    return readings;
  } catch (error) {
    if (errnoOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || error instanceof RangeError) return undefined;
    throw error;
  }
}
