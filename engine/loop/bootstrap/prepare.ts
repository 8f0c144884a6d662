import { dirname, relative } from 'node:path';
import { builtinOf } from '../../measure/measurer.js';
import { runsOf } from '../../trail/runs.js';
import { findGuards } from '../../workspace/guards.js';
import { namedBy } from '../../workspace/integrity/named-files.js';
import type { Site } from '../../workspace/workspace.js';
import type { DeadEnd, Prepared } from '../events.js';
import { repositoryOf, runSetup } from '../open-workspace.js';
import { Run } from '../run.js';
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

/** Each run passes on those that it inherited, so the last one that got going has them all. */
function inheritedDeadEnds(run: Run): DeadEnd[] {
  for (const { state } of earlierRuns(run)) {
    if (state.step !== 'prepare' && state.baseline) return state.deadEnds.slice(-INHERITED_DEAD_ENDS);
  }
  return [];
}

function findApparatus(run: Run, site: Site, commands: string[]): Pick<Prepared, 'apparatus' | 'hidden'> {
  const { profile, settings } = run.state;
  const open = namedBy(site.root, commands);
  const all = namedBy(site.root, profile.holdout ? [...commands, profile.holdout.command] : commands);
  const isOpen = (path: string) => open.scripts.includes(path) || open.data.includes(path);
  const holdout = [...all.scripts, ...all.data.filter((path) => !run.scope.allows(path))].filter(
    (path) => !isOpen(path),
  );
  const profileFiles = Object.keys(settings.pins).map((path) => relative(settings.project, path));

  const selfReporting = open.scripts.filter((path) => run.scope.namesExactly(path));
  for (const path of selfReporting) {
    run.warn(
      `${path} is in the scope and also does the measuring: it reports its own number, so read its changes with care.`,
    );
  }
  const scripts = [...all.scripts.filter((path) => !selfReporting.includes(path)), ...profileFiles];
  const hidden = profile.holdout ? [...holdout, ...profileFiles.filter((path) => !path.includes('references/'))] : [];
  return { apparatus: { scripts, entries: all.entries }, hidden };
}

/** Makes the workspace, and finds out what guards it and what must not change in it. */
export async function prepare(run: Run): Promise<void> {
  const { profile, settings } = run.state;
  const site = await run.workspace.current();
  if (!settings.origin && profile.workspace.setup) await runSetup(run, profile.workspace.setup, site);

  const guards = profile.guards === 'auto' ? findGuards(site.root, repositoryOf(run)) : profile.guards;
  if (guards.length === 0 && !builtinOf(profile, run.toolkit.measurers)?.needsNoGuard)
    run.warn('There is no guard, so nothing checks behaviour. Add one with --guard "YOUR TEST COMMAND".');
  const commands = [profile.measurement.command ?? '', ...guards.map(({ command }) => command)];
  const prepared = { guards, ...findApparatus(run, site, commands), sources: await collectSources(run) };
  run.record({ type: 'prepared', prepared, dead_ends: inheritedDeadEnds(run) });
}
