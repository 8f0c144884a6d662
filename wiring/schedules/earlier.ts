// Earlier scheduled runs are found in the trail, not in the store, so they still count after a schedule is replaced.
import { basename, join } from 'node:path';
import { z } from 'zod';
import { readJson, toJson, writeAtomic } from '../../engine/system/files.js';
import { FORMAT_VERSION } from '../../engine/system/package.js';
import type { Summary } from '../../engine/trail/records.js';
import { journaledRuns, parseRunId, readSummary } from '../../engine/trail/runs.js';
import type { RunPlan } from '../runs.js';

const manifestSchema = z.object({ schedule: z.string(), project: z.string(), scope_overrides: z.array(z.string()) });

const recordSchema = z.object({
  slot: z.string(),
  /** The user's own commit, before earlier runs were merged into it. */
  head: z.string().optional(),
  /** A hash of the profile, the agent and kaizen's version. */
  recipe: z.string().optional(),
  /** In place: a hash of the state in which the run left the files. */
  files: z.string().optional(),
});

/** What the daemon adds to a run's trail, as `schedule.json`. */
export type ScheduleRecord = z.infer<typeof recordSchema>;

export const readScheduleRecord = (folder: string): ScheduleRecord | undefined =>
  recordSchema.safeParse(readJson(join(folder, 'schedule.json'))).data;

export function writeScheduleRecord(folder: string, scheduled: ScheduleRecord): void {
  const record = { format_version: FORMAT_VERSION, ...readScheduleRecord(folder), ...scheduled };
  writeAtomic(join(folder, 'schedule.json'), toJson(record), { durable: true });
}

/** Newest first, by number: a clock may have been set back. */
export function scheduledRuns(project: string) {
  const numberOf = (folder: string) => parseRunId(basename(folder))?.number ?? 0;
  return journaledRuns(project)
    .flatMap((folder) => {
      const manifest = manifestSchema.safeParse(readJson(join(folder, 'manifest.json'))).data;
      return manifest?.project === project ? [{ folder, ...manifest }] : [];
    })
    .sort((a, b) => numberOf(b.folder) - numberOf(a.folder));
}

export interface EarlierRun {
  folder: string;
  summary: Summary;
  scheduled: ScheduleRecord;
}

/** The ended scheduled runs that worked on the same KPIs of the same files, newest first. */
export function* earlierRuns({ project, profile, scopeOverrides }: RunPlan): Generator<EarlierRun, undefined> {
  for (const { folder, scope_overrides } of scheduledRuns(project)) {
    if (parseRunId(basename(folder))?.profile !== profile.name) continue;
    if (scope_overrides.join('\n') !== scopeOverrides.join('\n')) continue;
    const [summary, scheduled] = [readSummary(folder), readScheduleRecord(folder)];
    if (!summary || !scheduled || summary.status === 'running' || summary.status === 'paused') continue;
    if (summary.kpis.some(({ name }) => profile.kpis.some((kpi) => kpi.name === name)))
      yield { folder, summary, scheduled };
  }
}
