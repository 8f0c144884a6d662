import type { Guard } from '../../profile/index.js';
import { failureOf } from '../../system/failure.js';
import type { FileChange } from '../../workspace/change.js';
import type { Site } from '../../workspace/workspace.js';
import type { GuardResult, Setback } from '../events.js';
import { timeoutAfter } from '../lab.js';
import type { Run } from '../run.js';
import { setUpAgain } from './built.js';

export interface GuardRun {
  results: GuardResult[];
  /** The guard that failed twice, and ended the round. */
  failure?: { guard: Guard; how: string; output: string };
}

export const describeGuard = ({ name, command }: Guard): string =>
  name === command ? `the guard \`${command}\`` : `the guard "${name}" (\`${command}\`)`;

/** Runs the first `count` guards in order. One that fails gets a second try. */
export async function runGuards(run: Run, site: Site, count?: number): Promise<GuardRun> {
  const results: GuardResult[] = [];
  const { first: builds, outputs } = run.state.guards;
  const unbuilt = builds && !site.built ? await setUpAgain(run, site, outputs) : undefined;
  if (unbuilt) return { results, failure: unbuilt };
  for (const [index, guard] of run.state.prepared.guards.slice(0, count).entries()) {
    run.note(`guard: ${guard.name}`);
    const timeoutMs = timeoutAfter(run.state.guards.times[index]);
    const attempt = async () => {
      const result = await run.lab.execute(guard.command, site, timeoutMs, 'shared', { role: 'guard' });
      return { ms: Math.round(result.ms), failure: failureOf(result, timeoutMs), hung: result.timedOut };
    };
    const first = await attempt();
    // At the start a hang has already cost half an hour.
    const isFinal = !first.failure || (first.hung && index >= run.state.guards.times.length);
    const { ms, failure } = isFinal ? first : await attempt();
    const flaky = first.failure && !failure ? true : undefined;
    results.push({ name: guard.name, passed: !failure, ms, flaky });
    if (failure) return { results, failure: { guard, ...failure } };
    if (flaky && run.isOwned) run.warn(`Flaky: ${describeGuard(guard)} failed, then passed on the same code.`);
  }
  site.built = true;
  return { results };
}

/** Where the guards build what the measurer reads, they have to run before it does. Returns the one that failed. */
export async function build(run: Run, site: Site): Promise<GuardRun['failure']> {
  if (!run.state.guards.first || site.built) return undefined;
  const { failure } = await runGuards(run, site);
  await run.lab.sweep(site);
  site.built = true;
  return failure;
}

/** For a measurement that no keep rests on: a failing test must not stand in its way. */
export async function ensureBuilt(run: Run, site: Site): Promise<Site> {
  await build(run, site);
  return site;
}

export const brokenGuard = ({ guard, output }: NonNullable<GuardRun['failure']>): Setback => ({
  code: 'guard_broken',
  text: `${describeGuard(guard)} now fails on the unchanged code too: it is flaky or the environment is broken, and the change is not to blame`,
  output,
});

/** Says whose fault a failed guard is, by trying it on the unchanged code too. */
export async function blame(run: Run, changes: readonly FileChange[], round: GuardRun): Promise<Setback | undefined> {
  if (!round.failure) return undefined;
  const { guard, how, output } = round.failure;
  await run.workspace.revert(changes);
  const unchanged = await runGuards(run, await run.workspace.current(), round.results.length);
  const name = describeGuard(guard);
  if (unchanged.failure) return brokenGuard(unchanged.failure);
  if (unchanged.results.at(-1)?.flaky) {
    return {
      code: 'guard_flaky',
      text: `${name} ${how}, but it is flaky: it also failed once on the unchanged code`,
      output,
    };
  }
  return {
    code: 'guard_failed',
    text: `${name} ${how}${round.results.length > 0 ? ' twice' : ''}, and passes on the unchanged code`,
    output,
  };
}
