import type { Measurement } from './contract.js';
import { boundedDetails, numberOf, sentenceOf } from './output/details.js';
import { isObject, jsonSpans } from './output/json-scanner.js';
import { bareReadings } from './output/lines.js';
import { patternReadings } from './output/pattern.js';
import { absenceProblem, faultProblem } from './output/problems.js';
import type { KpiReading } from './output/reading.js';
import { type AskedKpi, isNumeric, MOST_OTHER_NAMES, survey } from './output/survey.js';
import type { Units } from './output/units.js';

export interface ParsedOutput {
  /** The finite values of the asked names. */
  kpis: Record<string, number>;
  details: Measurement['metadata']['details'];
  /** For each asked name, every finite value that was printed for it, in order. */
  printed: Record<string, number[]>;
  /** The unit printed after each value, or `''`. */
  units: Units;
  /** For each KPI that is absent, a sentence on why. */
  problems: string[];
  /** The KPIs that were found only in another letter case. */
  respelled: string[];
  /** For a KPI that combines a harness's benchmarks, how many results it combines. */
  summed: Record<string, number>;
  /** Each benchmark's time and its error, and what looked like a benchmark's result but was not read. */
  harness: { times: [label: string, ms: number][]; errors: Map<string, number>; warnings: string[] };
}

// Each repetition is bounded, so that many unfinished escape codes take no longer to scan than other text.
const TERMINAL_CODES =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
  /\x1b\[[0-?]{0,64}[ -/]?[@-~]|\x1b\][^\x07\x1b\n]{0,2048}(?:\x07|\x1b\\)|\x1b\(B|[\0-\x08\x0b\x0c\x0e-\x1f\ufeff\ufffd]+/g;

/** Also removes NULs and what is left of a BOM, which makes UTF-16 that was decoded as UTF-8 readable. */
export const withoutCodes = (text: string): string => text.replace(TERMINAL_CODES, '').replace(/\r\n?/g, '\n');

const inOrder = (readings: KpiReading[]): KpiReading[] => readings.sort((a, b) => a.offset - b.offset);

interface Outcome {
  readings: KpiReading[];
  /** A value, why there is none, or nothing if the KPI was not printed at all. */
  result?: number | string;
  unit?: string;
  chosen?: KpiReading;
}

function choose(name: string, named: KpiReading[], bare: KpiReading[] = []): Outcome {
  const numeric = inOrder(named).filter(isNumeric);
  const readings = inOrder([...numeric, ...bare]);
  if (numeric.length === 0 && bare.length > 1) {
    return {
      readings,
      result: `The output has ${bare.length} bare numbers; print the one that counts as "${name}: 1.5".`,
    };
  }
  const chosen = numeric.findLast(({ loose }) => !loose) ?? numeric.at(-1) ?? bare[0] ?? named.at(-1);
  const value = chosen?.value;
  if (value && 'number' in value) return { readings, result: value.number, unit: value.unit, chosen };
  return { readings, result: value && faultProblem(name, value) };
}

/** A name in another letter case counts only if the exact name has no number, and just one other spelling has one. */
function byName(name: string, found: KpiReading[], bare: KpiReading[]): Outcome {
  const spellings = [...new Set(found.filter(isNumeric).map((each) => each.name))];
  const isExact = spellings.includes(name) || spellings.length === 0 || bare.length === 1;
  const readings = inOrder([...found.filter(isNumeric), ...bare]);
  if (isExact)
    return {
      ...choose(
        name,
        found.filter((each) => each.name === name),
        bare,
      ),
      readings,
    };
  if (spellings.length === 1) return choose(name, found, bare);
  const result = `${name} was not printed, and ${spellings.slice(0, 5).join(' and ')} differ only in letter case; name one exactly.`;
  return { readings: [], result };
}

function byPattern(text: string, name: string, pattern: string, named: KpiReading[]): Outcome {
  const captures = patternReadings(text, name, pattern);
  if (captures) return captures.length > 0 ? choose(name, captures) : byName(name, named, []);
  return {
    readings: [],
    result: `The pattern of ${name} took too long on this output; start it with fixed text, and nest no repetition.`,
  };
}

export interface ParseOptions {
  /** Whether a number without a name may stand for a single KPI. */
  bare?: boolean;
  /** The folder that the command ran in. */
  root?: string;
}

/** Reads the asked KPIs from what a measurer printed on standard output. */
export function parseOutput(
  text: string,
  kpis: readonly AskedKpi[],
  { bare = true, root }: ParseOptions = {},
): ParsedOutput {
  const clean = withoutCodes(text);
  const found = survey(clean, kpis, root);
  const parsed: ParsedOutput = {
    kpis: {},
    details: boundedDetails(found.details, kpis[0]?.name ?? ''),
    printed: {},
    units: {},
    problems: [],
    respelled: [],
    summed: {},
    harness: { times: found.times, errors: found.errors, warnings: found.warnings },
  };
  // A number that is left over from broken JSON is not the measurer's answer.
  const takesBare = bare && kpis.length === 1 && found.brokenAt === undefined;
  let names: string[] | undefined;
  for (const kpi of kpis) {
    const { name, pattern } = kpi;
    const named = found.readingsOf(name);
    const {
      readings,
      result,
      unit = '',
      chosen,
    } = pattern === undefined
      ? byName(name, named, takesBare ? [...bareReadings(found.rest, name)] : [])
      : byPattern(clean, name, pattern, named);
    parsed.printed[name] = readings.flatMap(
      ({ value, parts }) => parts?.filter(Number.isFinite) ?? ('number' in value ? value.number : []),
    );
    if (typeof result === 'number') {
      parsed.kpis[name] = result;
      parsed.units[name] = unit;
      if (chosen?.name !== name) parsed.respelled.push(name);
      if (chosen?.isOverall) parsed.summed[name] = chosen.parts?.length ?? 0;
    } else if (result) parsed.problems.push(result);
    else {
      names ??= found.otherNames();
      parsed.problems.push(absenceProblem(kpi, { names, brokenAt: found.brokenAt, empty: !clean.trim() }));
    }
  }
  return parsed;
}

export interface Failure {
  error: string;
  recoverable: boolean;
  partial_kpis?: Record<string, number>;
}

/** The last `{"error", "partial_kpis", "recoverable"}` that a measurer printed on standard error. */
export function parseFailure(stderr: string): Failure | undefined {
  let last: Record<string, unknown> | undefined;
  for (const { object } of jsonSpans(withoutCodes(stderr))) if (typeof object?.error === 'string') last = object;
  if (!last) return undefined;
  const failure = {
    error: sentenceOf(last.error, 2000) ?? 'no reason given',
    recoverable: last.recoverable === true || last.recoverable === 'true',
  };
  if (!isObject(last.partial_kpis)) return failure;
  const partial = Object.entries(last.partial_kpis)
    .slice(0, MOST_OTHER_NAMES)
    .map(([name, value]) => [name, numberOf(value)]);
  return { ...failure, partial_kpis: Object.fromEntries(partial.filter(([, value]) => value !== undefined)) };
}
