import { redact } from '../../system/environment.js';
import type { CommandResult } from '../../system/process.js';
import type { Reading } from '../instrument.js';
import { parseOutput } from '../output.js';
import { convert, unitOf } from './units.js';

interface AskedKpi {
  name: string;
  pattern?: string;
  unit?: string;
}

export type Printed = Pick<CommandResult, 'stdout' | 'stderr' | 'ms'>;

/** The KPIs in what a command printed, each in the unit that it declares. */
export function readPrinted({ stdout, stderr, ms }: Printed, kpis: readonly AskedKpi[], { bare = true } = {}): Reading {
  const asked = kpis.filter(({ name }) => name !== 'wall_seconds');
  const output = parseOutput(stdout, asked, { bare });
  const isLacking = (name: string) => !(name in output.kpis) && !output.printed[name]?.length;
  // Many benchmarks, and `time`, report on stderr. A stray number there is no second value of a KPI, though.
  const lacking = asked.filter(({ name }) => isLacking(name));
  const aside = parseOutput(stderr, lacking, { bare });
  const echoed = parseOutput(
    stderr,
    asked.filter(({ name }) => !isLacking(name)),
    { bare: false },
  );
  const values = { ...aside.kpis, ...output.kpis };
  const units = { ...aside.units, ...output.units };
  for (const kpi of asked) {
    const [value, declared] = [values[kpi.name], unitOf(kpi)];
    const converted =
      value !== undefined && declared ? convert(value, units[kpi.name] || declared, declared) : undefined;
    if (converted === undefined || !declared) continue;
    values[kpi.name] = converted;
    units[kpi.name] = declared;
  }
  if (asked.length < kpis.length) values.wall_seconds = Math.round(ms * 1000) / 1e6;
  const printed = asked.map(({ name }) => [name, [echoed, aside, output].flatMap((each) => each.printed[name] ?? [])]);
  return {
    values,
    details: JSON.parse(redact(JSON.stringify(output.details))),
    printed: Object.fromEntries(printed),
    units,
    problems: asked.every(({ name }) => name in values) ? [] : output.problems.map(redact),
    ms,
  };
}
