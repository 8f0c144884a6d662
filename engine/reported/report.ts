// The values that a person reports, in place of a measurer or to correct it.

import { KaizenError, messageOf } from '../errors.js';
import type { Evidence } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { isChoosing } from '../loop/state.js';
import { NO_READING } from '../measure/contract.js';
import { snapshotOf } from '../measure/snapshot.js';
import type { Profile } from '../profile/index.js';
import { reportedKpis, rulesOf } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { compare } from '../ratchet/index.js';
import type { Answer } from '../tasks/answers.js';
import type { Asked } from '../tasks/ask.js';
import { ask, replyTo } from '../tasks/ask.js';
import { reportBrief } from './briefs.js';
import { kpiNamed } from './layouts.js';
import { askByError, readValue } from './value.js';

/** What a person reported, in each KPI's own unit. */
export interface Report {
  kpis: Values;
  note?: string;
}

export const wantedOf = ({ profile, ratchet }: RunState) =>
  reportedKpis(profile).map((kpi) => ({ ...kpi, before: ratchet.current[kpi.name] }));

/** A person gives values only for the KPIs that are theirs to give, and for all of those that decide. */
export async function takeReport(state: RunState, { kpis: given, note }: Answer<'report_values'>): Promise<Report> {
  const wanted = wantedOf(state);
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

function onlyReported(profile: Profile, values: Values): Values {
  const names = reportedKpis(profile).map(({ name }) => name);
  return Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name)));
}

/** The values of the last kept code that came from a person. */
export const keptReport = ({ profile, ratchet }: RunState): Values => onlyReported(profile, ratchet.current);

function keyOf({ iteration }: RunState): string {
  if (!iteration) return 'baseline';
  return isChoosing(iteration) ? `report ${iteration.onTrial}` : 'report';
}

/** The person's values for the code at hand, or the question for them. `measure` gives those of hybrid KPIs, to be confirmed. */
export async function reportOn(state: RunState, measure: () => Promise<Values>): Promise<Report | Asked> {
  const kpis = reportedKpis(state.profile);
  const report = kpis.length > 0 ? replyTo<Report>(state, keyOf(state))?.answer : { kpis: {} };
  if (report) return report;
  const measured = kpis.some((kpi) => kpi.measurement_method === 'hybrid') ? await measure() : {};
  return ask(state, 'report_values', keyOf(state), reportBrief(state, onlyReported(state.profile, measured)));
}

/**
 * Weeks pass before a person reports, and they may well touch up the document meanwhile. Where nothing is measured
 * in the files, that does not void their values. Nothing, where there are no such values.
 */
export async function evidenceOfReport(state: RunState): Promise<Partial<Evidence> | undefined> {
  const { measurer, profile, ratchet } = state;
  const report = measurer?.kind === 'reported' && replyTo<Report>(state, keyOf(state))?.answer;
  if (!report) return undefined;
  const sampler = { before: async () => keptReport(state), after: async () => report.kpis };
  return {
    comparison: await compare(rulesOf(profile), ratchet, sampler, { exact: true }),
    snapshot: snapshotOf(profile, NO_READING, report.kpis, report.note),
  };
}
