import type { Measurement } from './contract.js';
import { goReadings } from './output/benchmarks.js';
import { boundedDetails, numberOf, sentenceOf } from './output/details.js';
import { readJson } from './output/json.js';
import { isObject, jsonSpans } from './output/json-scanner.js';
import { bareReadings, namedReadings, printedNames } from './output/lines.js';
import { patternReadings } from './output/pattern.js';
import { absenceProblem, faultProblem } from './output/problems.js';
import type { Reading } from './output/reading.js';
import type { Units } from './output/units.js';

interface AskedKpi {
  name: string;
  pattern?: string;
}

export interface ParsedOutput {
  /** The finite values of the asked names. */
  kpis: Record<string, number>;
  details: Measurement['metadata']['details'];
  /** For each asked name, every finite value that was printed for it, in order. */
  printed: Record<string, number[]>;
  /** The unit that stood behind each value, or `''`. */
  units: Units;
  /** For each KPI that is absent, a sentence on why. */
  problems: string[];
}

const MOST_OTHER_NAMES = 200;

// Each repetition is bounded, so that a flood of unfinished codes costs no more than other text.
const TERMINAL_CODES =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
  /\x1b\[[0-?]{0,64}[ -/]?[@-~]|\x1b\][^\x07\x1b\n]{0,2048}(?:\x07|\x1b\\)|\x1b\(B|[\0-\x08\x0b\x0c\x0e-\x1f\ufeff\ufffd]+/g;

/** Without NULs and the remains of a BOM, UTF-16 that was decoded as UTF-8 reads as it should. */
export const withoutCodes = (text: string): string => text.replace(TERMINAL_CODES, '').replace(/\r\n?/g, '\n');

const isNumeric = ({ value }: Reading): boolean => 'number' in value || value.fault !== 'no_number';
const inOrder = (readings: Reading[]): Reading[] => readings.sort((a, b) => a.offset - b.offset);

/** Everything that the output says under the asked names, in any format that names its values. */
function survey(text: string, names: string[]) {
  const readings = new Map(names.map((name): [string, Reading[]] => [name, []]));
  const others = new Set<string>();
  const found = (reading: Reading) => {
    const asked = readings.get(reading.name);
    if (asked) asked.push(reading);
    else if (others.size < MOST_OTHER_NAMES && isNumeric(reading)) others.add(reading.name);
  };
  const json = readJson(text, found);
  for (const reading of goReadings(json.rest)) found(reading);
  for (const reading of namedReadings(json.rest, names)) found(reading);
  const otherNames = (): string[] => {
    for (const name of printedNames(json.rest)) {
      if (others.size >= MOST_OTHER_NAMES) break;
      if (!readings.has(name)) others.add(name);
    }
    return [...others];
  };
  return { ...json, readings, otherNames };
}

interface Outcome {
  readings: Reading[];
  /** A value, why there is none, or nothing if the KPI was not printed at all. */
  result?: number | string;
  unit?: string;
}

function choose(name: string, named: Reading[], bare: Reading[] = []): Outcome {
  const numeric = inOrder(named).filter(isNumeric);
  const readings = inOrder([...numeric, ...bare]);
  if (numeric.length === 0 && bare.length > 1) {
    return {
      readings,
      result: `The output has ${bare.length} bare numbers; print the one that counts as "${name}: 1.5".`,
    };
  }
  const value = (numeric.findLast(({ loose }) => !loose) ?? numeric.at(-1) ?? bare[0] ?? named.at(-1))?.value;
  if (value && 'number' in value) return { readings, result: value.number, unit: value.unit };
  return { readings, result: value && faultProblem(name, value) };
}

function byPattern(text: string, name: string, pattern: string, named: Reading[]): Outcome {
  const captures = patternReadings(text, name, pattern);
  if (captures) return choose(name, captures.length > 0 ? captures : named);
  return {
    readings: [],
    result: `The pattern of ${name} took too long on this output; start it with fixed text, and nest no repetition.`,
  };
}

/** Reads the asked KPIs from what a measurer printed on standard output. */
export function parseOutput(text: string, kpis: readonly AskedKpi[], { bare = true } = {}): ParsedOutput {
  const clean = withoutCodes(text);
  const found = survey(
    clean,
    kpis.map(({ name }) => name),
  );
  const parsed: ParsedOutput = {
    kpis: {},
    details: boundedDetails(found.details, kpis[0]?.name ?? ''),
    printed: {},
    units: {},
    problems: [],
  };
  // A number that is left over from broken JSON is not the measurer's answer.
  const takesBare = bare && kpis.length === 1 && found.brokenAt === undefined;
  let names: string[] | undefined;
  for (const kpi of kpis) {
    const { name, pattern } = kpi;
    const named = found.readings.get(name) ?? [];
    const {
      readings,
      result,
      unit = '',
    } = pattern === undefined
      ? choose(name, named, takesBare ? [...bareReadings(found.rest, name)] : [])
      : byPattern(clean, name, pattern, named);
    parsed.printed[name] = readings.flatMap(
      ({ value, parts }) => parts?.filter(Number.isFinite) ?? ('number' in value ? value.number : []),
    );
    if (typeof result === 'number') {
      parsed.kpis[name] = result;
      parsed.units[name] = unit;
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
