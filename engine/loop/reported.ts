import { KaizenError } from '../errors.js';
import type { Kpi, Profile } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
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

/** A person gives values only for the KPIs that are theirs to give, and for all of those that decide. */
export function checkReport(profile: Profile, { kpis }: Answer<'report_values'>): void {
  const asked = reportedKpis(profile);
  const names = asked.map(({ name }) => name).join(', ');
  const stranger = Object.keys(kpis).find((name) => !asked.some((kpi) => kpi.name === name));
  if (stranger) throw new KaizenError('answer', `${stranger} is not a KPI that a person reports; those are: ${names}`);
  const lacking = asked.filter(({ name, observational }) => !observational && !(name in kpis));
  if (lacking.length > 0) {
    throw new KaizenError('answer', `a value is missing for ${lacking.map(({ name }) => name).join(', ')}`);
  }
}

/** The person's values, or nothing while they are awaited. `measure` gives those of hybrid KPIs, to be confirmed. */
export async function reportedValues(
  run: Run,
  key: string,
  measure: () => Promise<Values>,
): Promise<Answer<'report_values'> | undefined> {
  const kpis = reportedKpis(run.state.profile);
  if (kpis.length === 0) return { kpis: {} };
  const isConfirming = !run.state.outcomes[key] && kpis.some((kpi) => kpi.measurement_method === 'hybrid');
  const all = Object.entries(isConfirming ? await measure() : {});
  const measured = Object.fromEntries(all.filter(([name]) => kpis.some((kpi) => kpi.name === name)));
  return ask(run, 'report_values', key, () => ({ ...reportBrief(run, kpis, measured), measured }))?.answer;
}

/** The values of the last kept code that came from a person. */
export function standingReports(run: Run): Values {
  const names = reportedKpis(run.state.profile).map(({ name }) => name);
  return Object.fromEntries(Object.entries(run.state.standing.current).filter(([name]) => names.includes(name)));
}
