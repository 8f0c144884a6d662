import type { CommandResult } from '../../process/command.js';
import { errorKey } from '../../ratchet/index.js';
import { redact } from '../../system/environment.js';
import type { Reading } from '../contract.js';
import { type ParsedOutput, type ParseOptions, parseOutput } from '../output.js';
import type { AskedKpi } from './survey.js';
import { convert, unitOf } from './units.js';

export interface Printed extends Pick<CommandResult, 'stdout' | 'stderr' | 'ms'> {
  /** By KPI, what kaizen measured of the command itself, or why it could not. */
  usage?: Record<string, number | string>;
  /** The time of a separate run that counted its instructions. */
  countingMs?: number;
}

/** In place of a unit, so that code which starts to print such a KPI cannot pass for the meter. */
const METERED = 'measured by kaizen';

export const printsByName = ({ stdout, stderr }: Printed, kpi: AskedKpi): boolean =>
  kpi.name in parseOutput(`${stdout}\n${stderr}`, [kpi], { bare: false }).kpis;

/** The KPIs that stand for the time of all the benchmarks. Each benchmark is measured beside them. */
const OVERALL_TIME = /^(time|mean)_ms$/i;

/** A value in the unit that its KPI declares, where it can be converted. */
function declared(kpi: AskedKpi, { kpis, units, summed }: ParsedOutput): { value: number; unit: string } | undefined {
  const [value, unit = '', wanted, results] = [kpis[kpi.name], units[kpi.name], unitOf(kpi), summed[kpi.name]];
  if (value === undefined) return undefined;
  // One benchmark more or less moves the mean of the rest. Units that differ are never compared.
  if (results && /^time_ms$/i.test(kpi.name))
    return { value, unit: results > 1 ? `the mean of ${results} benchmark results` : 'mean_ms' };
  const converted = wanted ? convert(value, unit || wanted, wanted) : undefined;
  return wanted && converted !== undefined ? { value: converted, unit: wanted } : { value, unit };
}

/** A KPI's exact name on stderr is preferred to another letter case, or a harness's mean, on stdout. */
function preferred(name: string, stdout: ParsedOutput, stderr: ParsedOutput): ParsedOutput {
  const isPlain = ({ kpis, respelled, summed }: ParsedOutput) =>
    name in kpis && !respelled.includes(name) && !(name in summed);
  return name in stdout.kpis && !isPlain(stdout) && isPlain(stderr) ? stderr : stdout;
}

/** For those of the KPIs that are a harness's times: all of them together, or one, by its label. */
function errorsOf(names: string[], byLabel: Map<string, number>): Reading['errors'] {
  // Benchmarks of one process are disturbed together, so their errors do not cancel.
  const overall = [...byLabel.values()].reduce((sum, error) => sum + error / byLabel.size, 0);
  const known = names.flatMap((name) => {
    const error = OVERALL_TIME.test(name) ? overall : byLabel.get(name.replace(/\.(time|mean)_ms$/i, ''));
    return error === undefined ? [] : [[errorKey(name), error]];
  });
  return Object.fromEntries(known);
}

/** The KPIs in what a command printed, each in the unit that it declares. */
export function readPrinted(result: Printed, kpis: readonly AskedKpi[], options: ParseOptions = {}): Reading {
  const { usage = {}, ms, countingMs = 0 } = result;
  const metered = kpis.filter((kpi) => Object.hasOwn(usage, kpi.name) && !printsByName(result, kpi));
  const asked = kpis.filter((kpi) => kpi.name !== 'wall_seconds' && !metered.includes(kpi));
  const reading = readAsked(result, asked, options);
  if (kpis.some(({ name }) => name === 'wall_seconds')) reading.values.wall_seconds = Math.round(ms * 1000) / 1e6;
  for (const { name } of metered) {
    const found = usage[name];
    if (typeof found === 'number') [reading.values[name], reading.units[name]] = [found, METERED];
    else if (found) reading.problems.push(found);
  }
  return { ...reading, ms: ms + countingMs };
}

function readAsked({ stdout, stderr, ms }: Printed, asked: readonly AskedKpi[], options: ParseOptions): Reading {
  const output = parseOutput(stdout, asked, options);
  const isLacking = (name: string) => !(name in output.kpis) && !output.printed[name]?.length;
  // Many benchmarks, and `time`, report on stderr. A stray number there is no second value of a KPI, though.
  const fromStderr = parseOutput(
    stderr,
    asked.filter(({ name }) => isLacking(name)),
    options,
  );
  const echoed = parseOutput(
    stderr,
    asked.filter(({ name }) => !isLacking(name)),
    { ...options, bare: false },
  );
  const { times, errors, warnings } = (output.harness.times.length > 0 ? output : fromStderr).harness;
  const [values, units]: [Reading['values'], Reading['units']] = [{}, {}];
  for (const kpi of asked) {
    const { name } = kpi;
    const found = declared(kpi, isLacking(name) ? fromStderr : preferred(name, output, echoed));
    if (!found) continue;
    [values[name], units[name]] = [found.value, found.unit];
    if (OVERALL_TIME.test(name)) for (const [label, time] of times) values[`${label}.${name}`] ??= time;
  }
  const isWhole = asked.every(({ name }) => name in values);
  const printed = asked.map(({ name }) => [
    name,
    [echoed, fromStderr, output].flatMap((each) => each.printed[name] ?? []),
  ]);
  // Warnings about a harness's output do not matter if every KPI was printed under its own name.
  const isSummed = Object.keys({ ...output.summed, ...fromStderr.summed }).length > 0;
  const unread = isWhole && !isSummed ? [] : [...new Set([...output.harness.warnings, ...warnings])];
  const details =
    unread.length > 0
      ? { ...output.details, warnings: [...unread, ...(output.details.warnings ?? [])] }
      : output.details;
  return {
    values,
    details: JSON.parse(redact(JSON.stringify(details))),
    printed: Object.fromEntries(printed),
    units,
    ...(errors.size > 0 && { errors: errorsOf(Object.keys(values), errors) }),
    problems: isWhole ? [] : [...output.problems, ...unread].map(redact),
    ms,
  };
}
