import { basename, join } from 'node:path';
import type { GuardFailure } from '../checks/check.js';
import { describeGuard } from '../checks/guards.js';
import { testsPassedIn } from '../checks/test-counts.js';
import type { GuardResult } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { usualOutputs } from '../loop/state.js';
import type { CommandResult } from '../process/command.js';
import { failureOf } from '../process/command.js';
import type { Guard } from '../profile/index.js';
import { entryAt, remove } from '../system/files.js';
import { plural } from '../system/text.js';
import type { Checkout, CommandFolder, Workspace } from '../workspace/workspace.js';
import { isOutput } from '../workspace/workspace.js';
import type { Tally, Try } from './flakiness.js';
import { untilPass, weighFailure } from './flakiness.js';
import type { Shell } from './shell.js';
import { runSetup, timeoutAfter } from './shell.js';

const BUILD_FOLDER = /^(dist|_?build|out|lib|bin|target|\.next)$/;
const BUILDS = /\b(build\w*|compile|make|tsc|esbuild|webpack|rollup|g?cc|clang|javac|rustc)\b|\b[cg]\+\+/;

type Failure = Omit<GuardFailure, 'blame'>;

interface GuardsNeed {
  shell: Shell;
  workspace: Workspace;
  /** Kept for one process: after a pause, what they show is learnt again. */
  tallies: Map<Guard, Tally>;
  note(text: string): void;
  warn(text: string): void;
}

/** What `workspace.setup` made there, other than dependencies. */
export const builtBySetup = ({ made, top }: Checkout): string[] =>
  made.filter((path) => isOutput(path) && !entryAt(join(top, path))?.isSymbolicLink());

/** Runs a run's guards, which may also be what builds the code. */
export class Guards {
  private readonly list: readonly Guard[];

  constructor(
    private readonly state: RunState,
    private readonly use: GuardsNeed,
  ) {
    this.list = state.prepared.guards;
  }

  /** Runs guards in order, on code that is not on trial. One that fails is tried again. */
  async run(checkout: Checkout, guards = this.list): Promise<{ times: number[]; tests: number[]; failure?: Failure }> {
    const [times, tests]: [number[], number[]] = [[], []];
    const unbuilt = await this.setUp(checkout);
    if (unbuilt) return { times, tests, failure: unbuilt };
    const isFirstRun = !this.state.happened.includes('guards_checked');
    for (const guard of guards) {
      let last = await this.attempt(checkout, guard);
      let tries = 0;
      const { passed, failures } = await untilPass(async () => {
        // In the first run, a hang has already cost half an hour.
        if (tries++ > 0 && !(isFirstRun && last.hung)) last = await this.attempt(checkout, guard);
        return last;
      });
      times.push(last.ms);
      tests.push(last.tests);
      if (!passed) return { times, tests, failure: last.failure };
      if (isFirstRun) this.use.tallies.set(guard, { passed: 1, failed: failures });
      if (failures > 0 && (isFirstRun || !this.use.workspace.isInPlace)) this.warnOfFlaky(guard);
    }
    checkout.isBuilt = guards === this.list;
    return { times, tests };
  }

  /** Where the guards build what the measurer reads, they have to run before it does. Returns the one that failed. */
  async build(checkout: Checkout): Promise<Failure | undefined> {
    if (!this.state.guards.first || checkout.isBuilt) return undefined;
    const { failure } = await this.run(checkout);
    await checkout.cleanUp(usualOutputs(this.state));
    checkout.isBuilt = true;
    return failure;
  }

  /** Runs each of these once, until one fails. It learns nothing from them, as a draft decides nothing. */
  async tryOnce(checkout: Checkout, guards: readonly Guard[]): Promise<{ guard: Guard; failure?: Failure }[]> {
    const unbuilt = await this.setUp(checkout);
    if (unbuilt) return [{ guard: unbuilt.guard, failure: unbuilt }];
    const results = [];
    for (const guard of guards) {
      const { failure } = await this.attempt(checkout, guard);
      results.push({ guard, failure });
      if (failure) return results;
    }
    checkout.isBuilt = guards.length === this.list.length;
    return results;
  }

  /** Builds a copy, with only the guards that are named as builds. Returns the result of the one that failed. */
  async buildCopy(copy: CommandFolder): Promise<CommandResult | undefined> {
    for (const guard of this.state.guards.first
      ? this.list.filter(({ name }) => /\b(build|compile)\b/.test(name))
      : []) {
      const result = await this.use.shell(guard.command, copy, { timeoutMs: this.timeoutOf(guard), role: 'guard' });
      if (result.exitCode !== 0) return result;
    }
    return undefined;
  }

  /**
   * Runs `workspace.setup` again if its build output would be stale, because no guard builds that again. A set-up that
   * only fetches data is not repeated.
   */
  async setUpAgain(checkout: Checkout, builtByGuards: readonly string[]): Promise<Failure | undefined> {
    const { setup: command = '' } = this.state.profile.workspace;
    const made = builtBySetup(checkout);
    const folders = made.filter((path) => BUILD_FOLDER.test(basename(path)));
    const built = folders.length > 0 || !BUILDS.test(command) ? folders : made;
    if (built.every((path) => builtByGuards.includes(path))) return undefined;
    // Cargo rebuilds what changed by itself, and a build from nothing takes minutes.
    for (const path of folders)
      if (!entryAt(join(checkout.top, path, '.rustc_info.json'))) remove(join(checkout.top, path));
    const failure = await runSetup(command, checkout.forCommand(), this.use.shell, this.use.note);
    return failure && { guard: { name: 'workspace.setup', command }, ...failure };
  }

  /**
   * Runs the guards on a change, into `results`. It finds whose fault a failure is by trying the unchanged code too;
   * `edited` means that the user's own edits may be.
   */
  async test(sides: Checkouts, results: GuardResult[]): Promise<GuardFailure | 'edited' | undefined> {
    const checkout = await sides.changed();
    const unbuilt = await this.setUp(checkout);
    if (unbuilt) {
      const broken = await this.setUp(await sides.reverted());
      return broken ? { ...broken, blame: 'broken' } : { ...unbuilt, blame: 'unbuilt' };
    }
    for (const guard of this.list) {
      const { passed, ms, tests, failure } = await this.attempt(checkout, guard);
      const blamed = failure && (await this.blame(failure, checkout, sides));
      results.push({
        name: guard.name,
        passed: !blamed,
        ms,
        flaky: (!passed && !blamed) || undefined,
        tests: tests || undefined,
      });
      if (blamed) return blamed;
      if (passed) this.tallyOf(guard).passed++;
    }
    checkout.isBuilt = true;
    return this.fewerTests(sides, results);
  }

  /** However a change switches tests off, the runner counts fewer. A count that varies on the same code proves nothing. */
  private async fewerTests(sides: Checkouts, results: readonly GuardResult[]): Promise<GuardFailure | undefined> {
    const { tests: usual = [] } = this.state.guards;
    const at = results.findIndex(({ tests = 0, flaky }, index) => !flaky && tests < (usual[index] ?? 0));
    const guard = this.list[at];
    if (!guard) return undefined;
    const unchanged = await this.run(await sides.reverted(), this.list.slice(0, at + 1));
    if (unchanged.tests[at] === usual[at]) {
      const how = `passes ${plural(results[at]?.tests ?? 0, 'test')}, and ${usual[at]} on the unchanged code`;
      return { guard, how, output: '', blame: 'fewer_tests' };
    }
    await this.run(await sides.changed());
    return undefined;
  }

  private async blame(
    first: Failure,
    checkout: Checkout,
    sides: Checkouts,
  ): Promise<GuardFailure | 'edited' | undefined> {
    const { workspace, tallies } = this.use;
    const { guard } = first;
    const cleanUp = () => checkout.cleanUp(usualOutputs(this.state));
    const failures = { changed: first, unchanged: first };
    let shown: keyof typeof failures = 'changed';
    const tryOn = (side: typeof shown) => async () => {
      // No try may pass on what the one before it left behind.
      const { altered, left } = await cleanUp();
      const at = await (side === 'changed' ? sides.changed() : side === shown ? workspace.current() : sides.reverted());
      const isReady = side === shown && altered.length + left.length === 0;
      shown = side;
      const early = isReady ? undefined : (await this.run(at, this.list.slice(0, this.list.indexOf(guard)))).failure;
      const tried = early ? { passed: false, hung: false, ms: 0, failure: early } : await this.attempt(at, guard);
      failures[side] = tried.failure ?? failures[side];
      return tried;
    };
    const tally = this.tallyOf(guard);
    const blame = await weighFailure(tally, tryOn('changed'), tryOn('unchanged'));
    if (workspace.isInPlace && (await cleanUp()).altered.length > 0) {
      tallies.delete(guard);
      return 'edited';
    }
    if (blame === 'passed' || tally.failed > 0) this.warnOfFlaky(guard);
    return blame === 'passed' ? undefined : { ...failures[blame === 'broken' ? 'unchanged' : 'changed'], blame };
  }

  private async setUp(checkout: Checkout): Promise<Failure | undefined> {
    const { first, outputs } = this.state.guards;
    return first && !checkout.isBuilt ? this.setUpAgain(checkout, outputs) : undefined;
  }

  private async attempt(checkout: Checkout, guard: Guard): Promise<Try & { tests: number; failure?: Failure }> {
    this.use.note(`guard: ${guard.name}`);
    const timeoutMs = this.timeoutOf(guard);
    const result = await this.use.shell(guard.command, checkout.forCommand(), { timeoutMs, role: 'guard' });
    const failure = failureOf(result, timeoutMs);
    return {
      passed: !failure,
      hung: result.timedOut,
      ms: Math.round(result.ms),
      tests: testsPassedIn(`${result.stdout}\n${result.stderr}`),
      failure: failure && { guard, ...failure },
    };
  }

  private timeoutOf(guard: Guard): number {
    return timeoutAfter(this.state.guards.times[this.list.indexOf(guard)]);
  }

  private tallyOf(guard: Guard): Tally {
    const tally = this.use.tallies.get(guard) ?? { passed: 0, failed: 0 };
    this.use.tallies.set(guard, tally);
    return tally;
  }

  private warnOfFlaky(guard: Guard): void {
    this.use.warn(`Flaky: ${describeGuard(guard)} failed, then passed on the same code.`);
  }
}

/** Puts a change into the workspace, or takes it out. */
interface Checkouts {
  changed(): Promise<Checkout>;
  reverted(): Promise<Checkout>;
}
