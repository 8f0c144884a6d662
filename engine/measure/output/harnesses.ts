import { oneLine } from '../../system/text.js';
import type { Benchmark } from '../formats/format.js';
import { FORMATS } from '../formats/index.js';
import type { JsonObject } from './json-scanner.js';

/** Of a longer line only the two ends are read, which keeps the formats' searches short. */
const LONGEST_LINE = 600;
/** What harnesses without a format here print, such as timeit, pyperf, Divan, Deno and benchmark-ips. */
const OTHER_HARNESS =
  /\b(?:[nuµμm]?s\/(?:op|iter)|ops\/s(?:ec)?|i\/s|[num]?sec per loop|time\/iter)\b|Mean \+- std dev|mean ± σ|fastest +│ slowest/;
const FIX = 'Have it write its JSON report, or print one line such as `time_ms=41.7`.';

export interface HarnessResults {
  benchmarks: Benchmark[];
  /** Sentences on what looked like a result and was not read. */
  warnings: string[];
}

export const isHarnessReport = (object: JsonObject): boolean => FORMATS.some(({ json }) => json?.(object).length);

const shortened = (line: string): string =>
  line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE / 2)}…${line.slice(-LONGEST_LINE / 2)}` : line;

const isRead = ({ ms }: Benchmark): boolean => ms === undefined || (Number.isFinite(ms) && ms > 0);

/** The benchmarks in a command's output: its JSON objects, and the text that is left. */
export function readHarnesses(objects: readonly JsonObject[], rest: string): HarnessResults {
  const wrapped = FORMATS.flatMap(({ text }) => (text?.unwrap ? objects.map(text.unwrap) : [])).join('');
  const lines = (`${rest}\n${wrapped}`.match(/[^\n]+/g) ?? []).map((line) => shortened(line.trimEnd())).filter(Boolean);
  const text = lines.join('\n');
  const reports = FORMATS.map(({ json }) => (json ? objects.flatMap((object) => json(object)) : []));
  const reported = new Set(reports.flat().map(({ name }) => name));
  const warnings: string[] = [];
  // A harness that writes a report prints its table as well, with fewer digits.
  const printed = FORMATS.flatMap((format, index) => {
    if (reports[index]?.length || !format.text?.sign.test(text)) return [];
    const found = [...format.text.read(lines)];
    if (found.length === 0)
      warnings.push(`The output looks like that of ${format.name}, but no result was understood. ${FIX}`);
    return found.filter(({ name }) => !reported.has(name));
  });
  const all = [...reports.flat(), ...printed];
  const unread = [...new Set(all.filter((each) => !isRead(each)).map(({ name }) => oneLine(name, 80)))];
  if (unread.length > 0) {
    const names = `${unread.slice(0, 5).join(', ')}${unread.length > 5 ? ' and more' : ''}`;
    warnings.push(`Left out, since the benchmark failed, took no time, or its time was not understood: ${names}.`);
  }
  const isOther = OTHER_HARNESS.test(text) || objects.some(({ benchmarks }) => Array.isArray(benchmarks));
  if (all.length + warnings.length === 0 && isOther) {
    warnings.push(`The output looks like that of a benchmark harness, but is not understood. ${FIX}`);
  }
  return { benchmarks: all.filter(isRead), warnings };
}
