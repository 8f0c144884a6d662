import { compare } from '../../ratchet/index.js';
import type { Trial } from '../events.js';
import { reportedValues, standingReports } from '../reported.js';
import type { Run } from '../run.js';
import { snapshotOf } from '../snapshot.js';
import { rulesOf } from '../state.js';

/**
 * Weeks pass before a person reports, and they may well touch up the document meanwhile. Where nothing is measured
 * in the files, that does not void their values. Nothing, where there are no such values.
 */
export async function judgedByReport(run: Run, key: string): Promise<Partial<Trial> | undefined> {
  const { measurer, outcomes, profile, standing } = run.state;
  const report = measurer?.kind === 'reported' && outcomes[key] && (await reportedValues(run, key, async () => ({})));
  if (!report) return undefined;
  const sampler = { before: async () => standingReports(run), after: async () => report.kpis };
  const reading = { values: {}, units: {}, details: {}, printed: {}, problems: [], ms: 0 };
  return {
    comparison: await compare(rulesOf(profile), standing, sampler, { exact: true }),
    snapshot: snapshotOf(run, reading, report.kpis, report.note),
  };
}
