import { resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import { failureOf } from '../system/failure.js';
import type { CheckoutPlan } from '../workspace/furnish.js';
import { InPlace } from '../workspace/in-place.js';
import { freshCheckoutAdvice } from '../workspace/included.js';
import type { Site, Workspace } from '../workspace/workspace.js';
import { Worktree } from '../workspace/worktree.js';
import { FIRST_TIMEOUT_MS } from './lab.js';
import type { Run } from './run.js';
import { branchOf, headOf } from './state.js';

export async function runSetup(run: Run, command: string, site: Site): Promise<void> {
  run.note(`setting up: ${command}`);
  const result = await run.lab.execute(command, site, FIRST_TIMEOUT_MS, 'shared', { role: 'set-up' });
  const failure = failureOf(result, FIRST_TIMEOUT_MS);
  if (!failure) return;
  const message = `workspace.setup (\`${command}\`) ${failure.how}\n${failure.output}`.trimEnd();
  const advice = run.state.settings.origin ? await freshCheckoutAdvice(run.project, site.root, failure.output) : '';
  throw new KaizenError('guard', message, `Make it pass. ${advice}`.trimEnd());
}

export function repositoryOf(run: Run): string {
  const prefix = run.state.settings.origin?.prefix ?? '';
  return resolve(run.project, prefix.replace(/[^/]+/g, '..'));
}

export function checkoutPlan(run: Run): CheckoutPlan {
  const { setup, link, copy } = run.state.profile.workspace;
  const [repository, prefix] = [repositoryOf(run), run.state.settings.origin?.prefix ?? ''];
  return {
    repository,
    prefix,
    logs: run.folder,
    link,
    copy,
    note: (text) => run.note(text),
    setup: setup ? { command: setup, run: (site) => runSetup(run, setup, site) } : undefined,
  };
}

export function openWorkspace(run: Run): Workspace {
  const { settings } = run.state;
  if (!settings.origin) return new InPlace(run.project, run.holder, () => run.scope, run.folder);
  return new Worktree({
    ...checkoutPlan(run),
    holder: run.holder,
    branch: branchOf(settings),
    base: settings.origin.commit,
    head: () => headOf(run.state),
    warn: (text) => run.warn(text),
  });
}
