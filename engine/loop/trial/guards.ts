import type { Guard } from '../../profile/index.js';
import { failureOf } from '../../system/failure.js';
import { EDITED_MEANWHILE, type FileChange } from '../../workspace/change.js';
import { type Tally, type Try, untilPass, weighFailure } from '../../workspace/flakiness.js';
import type { Site } from '../../workspace/workspace.js';
import type { GuardResult, Setback } from '../events.js';
import { timeoutAfter } from '../lab.js';
import type { Run } from '../run.js';
import { setUpAgain } from './built.js';

export interface GuardRun {
  results: GuardResult[];
  /** The guard that failed each of its tries, and ended the round. */
  failure?: Failure;
}

interface Failure {
  guard: Guard;
  how: string;
  output: string;
}

export const describeGuard = ({ name, command }: Guard): string =>
  name === command ? `the guard \`${command}\`` : `the guard "${name}" (\`${command}\`)`;

/** For one process: after a pause, what they show is learnt again. */
const tallies = new WeakMap<Guard, Tally>();

function tallyOf(guard: Guard): Tally {
  const tally = tallies.get(guard) ?? { passed: 0, failed: 0 };
  tallies.set(guard, tally);
  return tally;
}

async function attempt(run: Run, site: Site, guard: Guard): Promise<Try & { failure?: Failure }> {
  run.note(`guard: ${guard.name}`);
  const timeoutMs = timeoutAfter(run.state.guards.times[run.state.prepared.guards.indexOf(guard)]);
  const result = await run.lab.execute(guard.command, site, timeoutMs, 'shared', { role: 'guard' });
  const failure = failureOf(result, timeoutMs);
  return {
    passed: !failure,
    hung: result.timedOut,
    ms: Math.round(result.ms),
    failure: failure && { guard, ...failure },
  };
}

function warnOfFlaky(run: Run, guard: Guard): void {
  if (run.isOwned) run.warn(`Flaky: ${describeGuard(guard)} failed, then passed on the same code.`);
}

const setUp = async (run: Run, site: Site): Promise<Failure | undefined> =>
  run.state.guards.first && !site.built ? setUpAgain(run, site, run.state.guards.outputs) : undefined;

/** Runs guards in order, on code that is not on trial. One that fails is tried again. */
export async function runGuards(run: Run, site: Site, guards = run.state.prepared.guards): Promise<GuardRun> {
  const results: GuardResult[] = [];
  const unbuilt = await setUp(run, site);
  if (unbuilt) return { results, failure: unbuilt };
  const isStart = run.state.step === 'guards';
  for (const guard of guards) {
    let last = await attempt(run, site, guard);
    let tries = 0;
    const { passed, failures } = await untilPass(async () => {
      // At the start a hang has already cost half an hour.
      if (tries++ > 0 && !(isStart && last.hung)) last = await attempt(run, site, guard);
      return last;
    });
    const flaky = (passed && failures > 0) || undefined;
    results.push({ name: guard.name, passed, ms: last.ms, flaky });
    if (!passed) return { results, failure: last.failure };
    if (isStart) tallies.set(guard, { passed: 1, failed: failures });
    if (flaky && (isStart || run.state.settings.origin)) warnOfFlaky(run, guard);
  }
  site.built = guards === run.state.prepared.guards;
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

export const brokenGuard = ({ guard, output }: Failure): Setback => ({
  code: 'guard_broken',
  text: `${describeGuard(guard)} now fails on the unchanged code too: it is flaky or the environment is broken, and the change is not to blame`,
  output,
});

const BLAME = {
  failed: { code: 'guard_failed', why: 'twice, and passes on the unchanged code' },
  made_flaky: {
    code: 'guard_failed',
    why: 'in some of its runs, and in none on the unchanged code: the change makes it flaky',
  },
  flaky: { code: 'guard_flaky', why: 'in each of many runs, but it is flaky: it also failed on the unchanged code' },
};

/** Runs the guards on a change, into `results`. Says whose fault a failure is, by trying the unchanged code too. */
export async function guardChange(
  run: Run,
  applied: () => Promise<Site>,
  changes: readonly FileChange[],
  results: GuardResult[],
): Promise<Setback | undefined> {
  const { guards } = run.state.prepared;
  const reverted = async () => {
    await run.workspace.revert(changes);
    return run.workspace.current();
  };
  const site = await applied();
  const unbuilt = await setUp(run, site);
  if (unbuilt) {
    const broken = await setUp(run, await reverted());
    const text = `${describeGuard(unbuilt.guard)} ${unbuilt.how}, and passes on the unchanged code`;
    return broken ? brokenGuard(broken) : { code: 'guard_failed', text, output: unbuilt.output };
  }
  for (const [index, guard] of guards.entries()) {
    const first = await attempt(run, site, guard);
    const result: GuardResult = { name: guard.name, passed: first.passed, ms: first.ms };
    results.push(result);
    const tally = tallyOf(guard);
    if (!first.failure) {
      tally.passed++;
      continue;
    }
    const failures = { changed: first.failure, unchanged: first.failure };
    let shown: keyof typeof failures = 'changed';
    const on = (side: typeof shown) => async () => {
      // No try may pass on what the one before it left behind.
      const { altered, left } = await run.lab.sweep(site);
      const at = await (side === 'changed' ? applied() : side === shown ? run.workspace.current() : reverted());
      const isReady = side === shown && altered.length + left.length === 0;
      shown = side;
      const early = isReady ? undefined : (await runGuards(run, at, guards.slice(0, index))).failure;
      const tried = early ? { passed: false, hung: false, ms: 0, failure: early } : await attempt(run, at, guard);
      failures[side] = tried.failure ?? failures[side];
      return tried;
    };
    const verdict = await weighFailure(tally, on('changed'), on('unchanged'));
    // In place, a failure may have come from what the user did to the files.
    if (!run.state.settings.origin && (await run.lab.sweep(site)).altered.length > 0) {
      tallies.delete(guard);
      return EDITED_MEANWHILE;
    }
    if (verdict === 'passed' || tally.failed > 0) warnOfFlaky(run, guard);
    if (verdict === 'broken') return brokenGuard(failures.unchanged);
    const { how, output } = failures.changed;
    if (verdict !== 'passed') {
      return { code: BLAME[verdict].code, text: `${describeGuard(guard)} ${how} ${BLAME[verdict].why}`, output };
    }
    Object.assign(result, { passed: true, flaky: true });
  }
  site.built = true;
  return undefined;
}
