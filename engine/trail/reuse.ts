import { basename, join } from 'node:path';
import { definitionOf, type MeasurerConfig, scriptName } from '../measure/config.js';
import type { Profile } from '../profile/index.js';
import { readJson, readText, sha256 } from '../system/files.js';
import { isOf, readSummary, runsOf } from '../trail/runs.js';

/** How the warning begins by which a later run knows that it has a review to make up for. */
export const NOT_REVIEWED = 'The generated measurer was not reviewed';

/** The newest generated measurer for the same KPI definitions that is as it was written, and that no review flagged. */
export function findReusable(runs: string, profile: Profile, project: string) {
  const { language } = profile.measurement;
  const flagged = new Set<string>();
  const found = runsOf(runs, profile.name).flatMap((folder) => {
    const config = readJson(join(folder, 'config.json')) as Partial<MeasurerConfig> | undefined;
    const blank = { kind: 'generated', language, source: '' } as const;
    const source = config?.source_hash && readText(join(folder, scriptName(blank)));
    const summary = readSummary(folder);
    if (config?.source_hash && summary?.adversarial_review === 'flagged') flagged.add(config.source_hash);
    const isSound = source && config.source_hash === sha256(source) && Object.keys(summary?.baseline ?? {}).length > 0;
    const fits = config?.definition === definitionOf(profile) && isOf(project, folder, config.project);
    const isReviewed = !summary?.warnings?.some((warning) => warning.startsWith(NOT_REVIEWED));
    return isSound && fits
      ? { runId: basename(folder), folder, isReviewed, values: summary?.baseline ?? {}, source: { ...blank, source } }
      : [];
  });
  return found.find(({ source }) => !flagged.has(sha256(source.source)));
}
