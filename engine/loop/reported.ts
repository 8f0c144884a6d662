import { KaizenError, messageOf } from '../errors.js';
import type { Kpi, Profile } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { askByError } from '../reported/doubt.js';
import { kpiNamed } from '../reported/layouts.js';
import { readValue } from '../reported/value.js';
import { ask } from './ask.js';
import { reportBrief } from './briefs/person.js';
import type { Snapshot } from './events.js';
import type { Run } from './run.js';
import type { Answer } from './tasks.js';

/** The KPIs whose last word is a person's. */
export const reportedKpis = (profile: Profile): Kpi[] =>
  profile.kpis.filter((kpi) => kpi.measurement_method !== 'automated');

export function sourceOfValues(profile: Profile): Snapshot['source'] {
  const methods = new Set(profile.kpis.map((kpi) => kpi.measurement_method));
  return methods.size === 1 ? ([...methods][0] ?? 'automated') : 'hybrid';
}

/** What a person reported, in each KPI's own unit. */
export interface Report {
  kpis: Values;
  note?: string;
}

export const wantedOf = ({ state }: Run) =>
  reportedKpis(state.profile).map((kpi) => ({ ...kpi, before: state.standing.current[kpi.name] }));

/** A person gives values only for the KPIs that are theirs to give, and for all of those that decide. */
export async function takeReport(run: Run, { kpis: given, note }: Answer<'report_values'>): Promise<Report> {
  const wanted = wantedOf(run);
  const names = (list: typeof wanted) => list.map(({ name }) => name).join(', ');
  const kpis: Values = {};
  for (const [typed, value] of Object.entries(given)) {
    const named = kpiNamed(typed, wanted);
    const kpi = wanted.find(({ name }) => name === named?.name);
    if (!kpi)
      throw new KaizenError('answer', `${typed} is not a KPI that a person reports; those are: ${names(wanted)}`);
    if (kpi.name in kpis) throw new KaizenError('answer', `${kpi.name} is given twice`);
    const written = {
      text: String(value),
      unit: named?.unit,
      mark: typeof value === 'number' ? ('.' as const) : undefined,
    };
    kpis[kpi.name] =
      typeof value === 'number' && !written.unit
        ? value
        : await readValue(kpi, written, askByError).catch((error) => {
            throw new KaizenError('answer', messageOf(error));
          });
  }
  const lacking = wanted.filter(({ name, observational }) => !observational && !(name in kpis));
  if (lacking.length > 0) throw new KaizenError('answer', `a value is missing for ${names(lacking)}`);
  return { kpis, note };
}

/** The person's values, or nothing while they are awaited. `measure` gives those of hybrid KPIs, to be confirmed. */
export async function reportedValues(
  run: Run,
  key: string,
  measure: () => Promise<Values>,
): Promise<Report | undefined> {
  const kpis = reportedKpis(run.state.profile);
  if (kpis.length === 0) return { kpis: {} };
  const isConfirming = !run.state.outcomes[key] && kpis.some((kpi) => kpi.measurement_method === 'hybrid');
  const all = Object.entries(isConfirming ? await measure() : {});
  const measured = Object.fromEntries(all.filter(([name]) => kpis.some((kpi) => kpi.name === name)));
  return ask<'report_values', Report>(run, 'report_values', key, () => ({
    ...reportBrief(run, kpis, measured),
    measured,
  }))?.answer;
}

/** The values of the last kept code that came from a person. */
export function standingReports(run: Run): Values {
  const names = reportedKpis(run.state.profile).map(({ name }) => name);
  return Object.fromEntries(Object.entries(run.state.standing.current).filter(([name]) => names.includes(name)));
}
