import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { findProtected } from '../../checks/protected/find.js';
import type { DeadEnd } from '../../loop/change.js';
import { flaggedIterations, reasonForFlag } from '../../loop/doubts.js';
import type { Happening } from '../../loop/events.js';
import type { RunState } from '../../loop/state.js';
import { builtinOf } from '../../measure/builtin.js';
import { oneLine } from '../../system/text.js';
import { pinnedFiles } from '../../trail/pins.js';
import type { Trail } from '../../trail/trail.js';
import type { Effects } from '../../trial/effects.js';
import { runSetup, setupError } from '../../trial/shell.js';
import { findGuards } from '../../workspace/guards.js';
import { worktreeGaps } from '../../workspace/links.js';
import { collectSources } from './sources.js';

const INHERITED_DEAD_ENDS = 300;

/** Makes the workspace, and finds out what guards it and what must not change in it. */
export async function prepare(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'shell' | 'builtins' | 'note' | 'warn'>,
): Promise<Happening[]> {
  const { trail, workspace, shell, builtins, note, warn } = effects;
  const { profile, settings } = state;
  const checkout = await workspace.current();
  // A worktree is set up as it is made.
  const setup = workspace.isInPlace && profile.workspace.setup;
  const failure = setup && (await runSetup(setup, checkout.forCommand(), shell, note));
  if (failure) throw setupError(setup, failure);

  const guards = profile.guards === 'auto' ? findGuards(checkout.root, trail.repository) : profile.guards;
  if (guards.length === 0 && !profile.is_process && !builtinOf(profile, builtins)?.needsNoGuard)
    warn('There is no guard, so nothing checks behaviour. Add one with --guard "YOUR TEST COMMAND".');
  const profileFiles = pinnedFiles(settings, trail).map(({ path }) => relative(trail.project, path));
  const { protectedFiles, hidden, warnings } = await findProtected(checkout, profile, guards, profileFiles);
  const commands = [profile.measurement.command ?? '', ...guards.map(({ command }) => command)];
  const gaps = workspace.isInPlace ? [] : await worktreeGaps(checkout.root, commands, protectedFiles.scripts);
  for (const warning of [...warnings, ...gaps]) warn(warning);

  const hasReferences = trail.profileFile !== undefined && existsSync(join(dirname(trail.profileFile), 'references'));
  const prepared = { guards, protectedFiles, hidden, hasReferences, sources: await collectSources(state, effects) };
  const inherited = inheritedDeadEnds(trail.earlierRuns());
  const news = settings.dead_ends?.filter((given) => !inherited.some((known) => isDeepStrictEqual(known, given)));
  return [{ type: 'prepared', prepared, dead_ends: [...inherited, ...(news ?? [])] }];
}

/** Each run passes on those that it inherited, so the last one that got going has them all. */
function inheritedDeadEnds(earlierRuns: Iterable<Trail>): DeadEnd[] {
  for (const { state } of earlierRuns) {
    if (state.baseline) return [...state.deadEnds, ...unwantedKeeps(state)].slice(-INHERITED_DEAD_ENDS);
  }
  return [];
}

/** Proposers are told of them. They are not refused, since the fault may have been another change's, or the measurer's. */
function unwantedKeeps(state: RunState): DeadEnd[] {
  const { settings, kept, review, mergedAt, discardedAt } = state;
  const flagged = flaggedIterations(state);
  return kept.flatMap(({ iteration, title, files }) => {
    const isFlagged = flagged.includes(iteration);
    if (mergedAt || !(isFlagged || discardedAt)) return [];
    const why = isFlagged
      ? `the reviewer flagged its run. ${reasonForFlag(review, iteration)}`
      : 'a person discarded its run.';
    return {
      run_id: settings.run_id,
      iteration,
      title,
      files: files.slice(0, 3),
      reason: isFlagged ? 'flagged' : 'discarded',
      why: oneLine(`It was kept, but ${why}`, 300),
    };
  });
}
