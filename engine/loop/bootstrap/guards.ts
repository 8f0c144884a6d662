import { basename } from 'node:path';
import { KaizenError } from '../../errors.js';
import { DEPENDENCY_FOLDER } from '../../workspace/project.js';
import { Worktree } from '../../workspace/worktree.js';
import type { Run } from '../run.js';
import { describeGuard, runGuards } from '../trial/guards.js';

/** What test runners leave, and no measurer depends on. */
const LITTER =
  /^(__pycache__|\.(pytest|mypy|ruff)_cache|\.?coverage|\.nyc_output|\.eslintcache|.*\.(log|tsbuildinfo))$/;

export const FRESH_CHECKOUT =
  'It runs in a fresh checkout of your last commit: commit what it needs, or list ignored files under workspace.link, or set workspace.setup.';

/** A guard that fails before any change would blame every change. */
export async function checkGuards(run: Run): Promise<void> {
  const { workspace, state } = run;
  const site = await workspace.current();
  const { results, failure } = await runGuards(run, site);
  if (failure) {
    const message = `${describeGuard(failure.guard)} already fails before any change: it ${failure.how}\n${failure.output}`;
    const fix = `Make it pass, or choose another with --guard. ${state.settings.origin ? FRESH_CHECKOUT : ''}`;
    throw new KaizenError('guard', message.trimEnd(), fix.trimEnd());
  }
  const { altered, left } = results.length > 0 ? await run.lab.sweep(site) : { altered: [], left: [] };
  const outputs = [...altered, ...left];
  const madeBySetup = workspace instanceof Worktree && state.profile.workspace.setup ? workspace.fixtures : [];
  const isBuildOutput = (path: string) => !LITTER.test(basename(path)) && !DEPENDENCY_FOLDER.test(basename(path));
  // In place nothing tells build output from the user's files, so the safe order is taken.
  const first = results.length > 0 && (!state.settings.origin || [...outputs, ...madeBySetup].some(isBuildOutput));
  run.record({ type: 'guards_checked', guards: { times: results.map(({ ms }) => ms), outputs, first } });
}
