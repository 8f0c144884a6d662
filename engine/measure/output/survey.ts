import { benchmarkReadings, labelled, timesOf } from './benchmarks.js';
import { readHarnesses } from './harnesses.js';
import { readJsonOutput } from './json.js';
import { namedReadings, printedNames } from './lines.js';
import type { KpiReading } from './reading.js';

export interface AskedKpi {
  name: string;
  pattern?: string;
  unit?: string;
  direction?: 'minimize' | 'maximize';
}

export const MOST_OTHER_NAMES = 200;

export const isNumeric = ({ value }: KpiReading): boolean => 'number' in value || value.fault !== 'no_number';

/** Everything that the output says under the asked names, in any letter case and any format that names its values. */
export function survey(text: string, kpis: readonly AskedKpi[], root?: string) {
  const names = kpis.map(({ name }) => name);
  const readings = new Map(names.map((name): [string, KpiReading[]] => [name.toLowerCase(), []]));
  const collector = (others: Set<string>) => (reading: KpiReading) => {
    const asked = readings.get(reading.name.toLowerCase());
    if (asked) asked.push(reading);
    else if (others.size < MOST_OTHER_NAMES && isNumeric(reading)) others.add(reading.name);
  };
  const [others, ofHarnesses] = [new Set<string>(), new Set<string>()];
  const json = readJsonOutput(text, collector(others));
  for (const reading of namedReadings(json.rest, names)) collector(others)(reading);

  const { benchmarks, warnings } = readHarnesses(json.objects, json.rest);
  const all = labelled(benchmarks, root);
  const isMaximized = (printed: string) =>
    kpis.some(({ name, direction }) => direction === 'maximize' && name.toLowerCase() === printed.toLowerCase());
  for (const reading of benchmarkReadings(all, isMaximized)) collector(ofHarnesses)(reading);

  return {
    ...json,
    times: timesOf(all),
    errors: new Map(all.flatMap(({ label, error }) => (error === undefined ? [] : [[label, error]]))),
    warnings,
    /** The readings of a name in any letter case, except a spelling that is another KPI's name. */
    readingsOf: (name: string): KpiReading[] =>
      (readings.get(name.toLowerCase()) ?? []).filter((each) => each.name === name || !names.includes(each.name)),
    otherNames(): string[] {
      for (const name of printedNames(json.rest)) {
        if (others.size >= MOST_OTHER_NAMES) break;
        if (!names.includes(name)) others.add(name);
      }
      return [...new Set([...ofHarnesses, ...others])];
    },
  };
}
