// Whose fault a failed guard is. A change is tried until it passes only where the guard has failed without it too.
import type { GuardFailure } from '../checks/check.js';

/** How a guard has done so far. Only failures on kept code count, in a series that ended with a pass. */
export interface Tally {
  passed: number;
  failed: number;
}

export interface Try {
  passed: boolean;
  hung: boolean;
  ms: number;
}

export type Attempt = () => Promise<Try>;

type Verdict = 'passed' | GuardFailure['blame'];

/** Failures in a row that show a guard to be broken: one that fails half of the time does this once in 256. */
const BROKEN_AFTER = 8;
/** A slow guard gets fewer of those tries, and two at least. */
const MAX_WAIT_MS = 5 * 60_000;
/** Passes in a row that excuse a single failure. */
const EXCUSED_AFTER = 8;
/** Passes that show a guard to be steady. Whatever its rate, two failures and then these come by chance under 1%. */
const STEADY_AFTER = 7;
/** Fresh passes without the change, before a change that passes only sometimes is blamed for that. */
const STEADY_AGAIN_AFTER = 12;
/** Tries of a change under a flaky guard: enough to leave this chance of missing a pass, within these bounds. */
const RETRIES = { chance: 0.001, least: 10, most: 24 };

/** Tries until it passes, `most` times at most. A hang is waited for twice. */
export async function untilPass(attempt: Attempt, most = BROKEN_AFTER, maxMs = MAX_WAIT_MS) {
  let [failures, hangs, ms] = [0, 0, 0];
  while (failures < most && hangs < 2 && (failures < 2 || ms < maxMs)) {
    const result = await attempt();
    if (result.passed) return { passed: true, failures };
    [failures, hangs, ms] = [failures + 1, hangs + Number(result.hung), ms + result.ms];
  }
  return { passed: false, failures };
}

async function passesUnchanged(tally: Tally, unchanged: Attempt): Promise<boolean> {
  const { passed, failures } = await untilPass(unchanged);
  if (passed) Object.assign(tally, { passed: tally.passed + 1, failed: tally.failed + failures });
  return passed;
}

/** For a guard that has not failed on kept code so far. Nothing, if it now does. */
async function weighSteady(tally: Tally, changed: Attempt, unchanged: Attempt): Promise<Verdict | undefined> {
  let passes = 0;
  while ((await changed()).passed) if (++passes === EXCUSED_AFTER) return 'passed';
  const enough = passes > 0 ? tally.passed + STEADY_AGAIN_AFTER : STEADY_AFTER;
  do {
    if (!(await passesUnchanged(tally, unchanged))) return 'broken';
    if (tally.failed > 0) return undefined;
  } while (tally.passed < enough);
  return passes > 0 ? 'made_flaky' : 'failed';
}

/** For a guard that has just failed with a change. It adds what it sees to the tally. */
export async function weighFailure(tally: Tally, changed: Attempt, unchanged: Attempt): Promise<Verdict> {
  const verdict = tally.failed === 0 && (await weighSteady(tally, changed, unchanged));
  if (verdict) return verdict;
  const rate = (tally.failed + 1) / (tally.failed + tally.passed + 2);
  const tries = Math.min(RETRIES.most, Math.max(RETRIES.least, Math.log(RETRIES.chance) / Math.log(rate)));
  if ((await untilPass(changed, tries, Number.POSITIVE_INFINITY)).passed) return 'passed';
  return (await passesUnchanged(tally, unchanged)) ? 'flaky' : 'broken';
}
