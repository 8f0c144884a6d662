// One slot of one schedule. After a kill this simply runs again, and finds the run that it had begun.
import { existsSync } from 'node:fs';
import { KaizenError } from '../../engine/errors.js';
import { summaryOf } from '../../engine/loop/open.js';
import { Run } from '../../engine/loop/run.js';
import { untilFree } from '../../engine/loop/stop.js';
import { oneLine } from '../../engine/system/text.js';
import type { Summary } from '../../engine/trail/records.js';
import { nextCommands, outcomeOf } from '../../engine/trail/report.js';
import { findProject } from '../../engine/workspace/project.js';
import { type Engagement, engage, startRun, work } from '../../wiring/runs.js';
import { toolkit } from '../../wiring/toolkit.js';
import { planOf } from '../checks.js';
import type { Claim, Schedule, SlotResult } from '../records.js';
import { footingFor } from './base.js';
import { convergedIn, recipeOf, stateOfFiles } from './converged.js';
import { enforceCurfew } from './curfew.js';
import { readNight, scheduledRuns, writeNight } from './earlier.js';

export interface Served extends Pick<SlotResult, 'outcome' | 'message' | 'run_id'> {
  notes?: string[];
  summary?: Summary;
  error?: Summary['error'];
}

/** Long enough for the process of a daemon that was just killed to be gone. */
const DYING_MS = 2000;

const passedOver = (outcome: 'skipped' | 'missed', message: string, run_id: string | null = null): Served => ({
  outcome,
  message,
  run_id,
});

function resultOf(run: Run, { slot, until }: Claim): Served {
  const summary = summaryOf(run);
  const { run_id, status, error, adversarial_review, convergence_reason, active_seconds } = summary;
  const served = { run_id, summary, message: outcomeOf(summary) };
  if (adversarial_review === 'flagged') return { ...served, outcome: 'flagged', message: `Flagged. ${served.message}` };
  if (status !== 'failed') return { ...served, outcome: status === 'paused' ? 'paused' : 'done' };
  const window = until ? Date.parse(until) - Date.parse(slot) : 0;
  const isOver = until !== null && Date.now() >= Date.parse(until);
  // That is the lateness's fault, and must not count towards pausing the schedule.
  if (convergence_reason === 'time_limit' && isOver && active_seconds * 1000 < window / 2)
    return { ...served, outcome: 'missed', message: 'Too little of the window was left to try a change.' };
  return { ...served, outcome: 'failed', message: oneLine(error?.message ?? served.message, 500) };
}

async function carryOn(engagement: Engagement, claim: Claim, notes: string[] = []): Promise<Served> {
  const { run } = engagement;
  const { slot, until } = claim;
  await run.own(async () => {
    for (const note of notes) run.warn(note);
    const lift = until ? enforceCurfew(run, Date.parse(slot), Date.parse(until)) : undefined;
    await work(engagement).finally(lift);
  });
  const { settings, profile } = run.state;
  if (!settings.origin) writeNight(run.folder, { slot, files: await stateOfFiles(run.project, profile) });
  return { ...resultOf(run, claim), notes };
}

/** Deals with the schedule's last run, where that is this slot's or has not ended. One schedule never has two open. */
async function takeUp(run: Run, claim: Claim, follow: (run: Run) => void): Promise<Served | undefined> {
  const isThisSlots = readNight(run.folder)?.slot === claim.slot;
  if (run.state.step !== 'ended' && !(await untilFree(run, DYING_MS)))
    return passedOver('skipped', `Process ${run.owner} is still working on ${run.id}.`, run.id);
  const summary = summaryOf(run);
  if (summary.status !== 'running' && isThisSlots) return resultOf(run, claim);
  if (summary.status === 'paused')
    return passedOver(
      'skipped',
      `${run.id} still waits for a person: ${nextCommands(summary, '').join(', or ')}`,
      run.id,
    );
  if (summary.status !== 'running') return undefined;
  follow(run);
  writeNight(run.folder, { slot: claim.slot });
  const served = await carryOn(await engage(run), claim);
  return { ...served, notes: ['It was interrupted, and resumed.'] };
}

/** `follow` is given the run before any work on it. */
export async function serveSlot(schedule: Schedule, claim: Claim, follow: (run: Run) => void): Promise<Served> {
  if (!existsSync(schedule.cwd)) {
    const fix = `If the project has moved or gone: kaizen schedule remove ${schedule.id}`;
    throw new KaizenError('usage', `there is no folder ${schedule.cwd}`, fix);
  }
  const own = scheduledRuns(findProject(schedule.cwd)).find((each) => each.schedule === schedule.id);
  const takenUp = own && (await takeUp(new Run(own.folder, toolkit), claim, follow));
  if (takenUp) return takenUp;
  if (claim.until && Date.now() >= Date.parse(claim.until))
    return passedOver('missed', `No run had begun by ${schedule.timing.until}.`);

  const plan = planOf(schedule);
  const footing = await footingFor(plan);
  const converged = await convergedIn(plan, footing);
  if (converged)
    return passedOver('skipped', `It converged in ${converged}, and nothing has changed since.`, converged);
  const engagement = await startRun(schedule.cwd, schedule.options, { base: footing.base, schedule: schedule.id });
  writeNight(engagement.run.folder, { slot: claim.slot, head: footing.head, recipe: recipeOf(plan) });
  follow(engagement.run);
  return carryOn(engagement, claim, footing.notes);
}
