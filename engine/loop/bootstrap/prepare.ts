import { dirname } from 'node:path';
import { builtinOf } from '../../measure/measurer.js';
import { oneLine } from '../../system/text.js';
import { runsOf } from '../../trail/runs.js';
import { findGuards } from '../../workspace/guards.js';
import { worktreeGaps } from '../../workspace/links.js';
import type { DeadEnd } from '../events.js';
import { repositoryOf, runSetup } from '../open-workspace.js';
import { Run } from '../run.js';
import type { RunState } from '../state.js';
import { findApparatus } from './apparatus.js';
import { collectSources } from './sources.js';

const INHERITED_DEAD_ENDS = 300;

/** Earlier runs of the same profile that can still be read, newest first. */
export function* earlierRuns(run: Run): Generator<Run> {
  for (const folder of runsOf(dirname(run.folder), run.state.profile.name)) {
    try {
      const other = folder === run.folder ? undefined : new Run(folder, run.toolkit);
      if (other?.project === run.project) yield other;
    } catch {
      // A damaged run, or one of the original plugin, has nothing to pass on.
    }
  }
}

/** Proposers are told of them. They are not refused, since the flag may be about another change, or the measurer. */
function flaggedChanges(run_id: string, { review, kept, mergedAt }: RunState): DeadEnd[] {
  if (review?.verdict !== 'flagged' || mergedAt) return [];
  const worst = review.findings.find(({ severity }) => severity === 'critical') ?? review.findings[0];
  const why = oneLine(`It was kept, but the reviewer flagged its run. ${worst?.text ?? ''}`, 300);
  return kept.map(({ iteration, title, files }) => ({
    run_id,
    iteration,
    title,
    files: files.slice(0, 3),
    reason: 'flagged',
    why,
  }));
}

/** Each run passes on those that it inherited, so the last one that got going has them all. */
function inheritedDeadEnds(run: Run): DeadEnd[] {
  for (const { id, state } of earlierRuns(run)) {
    if (state.step !== 'prepare' && state.baseline)
      return [...state.deadEnds, ...flaggedChanges(id, state)].slice(-INHERITED_DEAD_ENDS);
  }
  return [];
}

/** Makes the workspace, and finds out what guards it and what must not change in it. */
export async function prepare(run: Run): Promise<void> {
  const { profile, settings } = run.state;
  const site = await run.workspace.current();
  if (!settings.origin && profile.workspace.setup) await runSetup(run, profile.workspace.setup, site);

  const guards = profile.guards === 'auto' ? findGuards(site.root, repositoryOf(run)) : profile.guards;
  if (guards.length === 0 && !profile.is_process && !builtinOf(profile, run.toolkit.measurers)?.needsNoGuard)
    run.warn('There is no guard, so nothing checks behaviour. Add one with --guard "YOUR TEST COMMAND".');
  const prepared = { guards, ...(await findApparatus(run, site, guards)), sources: await collectSources(run) };
  const commands = [profile.measurement.command ?? '', ...guards.map(({ command }) => command)];
  for (const gap of settings.origin ? await worktreeGaps(site.root, commands, prepared.apparatus.scripts) : [])
    run.warn(gap);
  run.record({ type: 'prepared', prepared, dead_ends: inheritedDeadEnds(run) });
}
