import { join } from 'node:path';
import type { Profile } from '../../engine/profile/index.js';
import { treeOf } from '../../engine/run/landing/commits.js';
import { entryAt, sha256 } from '../../engine/system/files.js';
import { packageVersion } from '../../engine/system/package.js';
import { pinsFor } from '../../engine/trail/pins.js';
import { liveFiles } from '../../engine/workspace/project.js';
import { Scope } from '../../engine/workspace/scope.js';
import type { RunPlan } from '../runs.js';
import { earlierRuns } from './earlier.js';

/** A hash of everything, other than the project's code, that affects what a run can find. */
export const settingsHash = ({ profile, agent, candidates, loaded, goal, keep_going }: RunPlan): string =>
  sha256(
    JSON.stringify([
      profile,
      agent,
      candidates,
      loaded && pinsFor(loaded),
      packageVersion(),
      ...[goal, keep_going].filter(Boolean),
    ]),
  );

/** A hash of the sizes and times of the files in scope. A run in place may have no commit to compare. */
export async function filesHash(project: string, profile: Profile): Promise<string> {
  const paths = (await liveFiles(project, new Scope(profile.mutation_targets))).sort();
  const states = paths.map((path) => {
    const entry = entryAt(join(project, path));
    return [path, entry?.size, entry?.mtimeMs];
  });
  return sha256(JSON.stringify(states));
}

/** Whether the KPIs can change while the code stays the same. */
const changesWithoutCode = ({ kpis, initial_state }: Profile): boolean =>
  kpis.some((kpi) => kpi.measurement_method !== 'automated') ||
  initial_state.sources.some(({ type }) => type === 'session_transcripts' || type === 'memory');

/** The id of the last scheduled run, if it converged and neither the code nor the settings have changed since. */
export async function convergedIn(plan: RunPlan, start: string | undefined): Promise<string | undefined> {
  const last = earlierRuns(plan).next().value;
  if (!last || changesWithoutCode(plan.profile) || last.scheduled.recipe !== settingsHash(plan)) return undefined;
  const { run_id, convergence_reason: reason, head_commit, adversarial_review } = last.summary;
  if ((reason !== 'patience_exceeded' && reason !== 'target_reached') || adversarial_review === 'flagged')
    return undefined;
  const [then, now] =
    start && head_commit
      ? [await treeOf(plan.project, head_commit), await treeOf(plan.project, start)]
      : [last.scheduled.files, await filesHash(plan.project, plan.profile)];
  return then && then === now ? run_id : undefined;
}
