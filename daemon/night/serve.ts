// Runs one slot of a schedule. After a kill it is called again, and resumes the run that it had started.

import { existsSync } from 'node:fs';
import { KaizenError } from '../../engine/errors.js';
import type { Summary } from '../../engine/index.js';
import { findProject, nextCommands, outcomeOf, Run, summaryOf, untilFree } from '../../engine/index.js';
import { oneLine } from '../../engine/system/text.js';
import type { Requested } from '../../wiring/requests/index.js';
import { startOfSeries } from '../../wiring/requests/series.js';
import { type RunWithAgent, startRun, withAgent, work } from '../../wiring/runs.js';
import { planOf } from '../../wiring/schedules/checks.js';
import { convergedIn, filesHash, settingsHash } from '../../wiring/schedules/converged.js';
import { readScheduleRecord, scheduledRuns, writeScheduleRecord } from '../../wiring/schedules/earlier.js';
import type { Claim, Schedule, SlotResult } from '../../wiring/schedules/records.js';
import { startingPointFor } from '../../wiring/schedules/starting-point.js';
import { measurers } from '../../wiring/toolkit.js';
import { addToRequest, catchUp } from './request.js';

export interface SlotReport extends Pick<SlotResult, 'outcome' | 'message' | 'run_id'> {
  notes?: string[];
  summary?: Summary;
  error?: Summary['error'];
  request?: Requested;
}

/** Long enough for the process of a daemon that was just killed to be gone. */
const EXIT_WAIT_MS = 2000;

const notRun = (outcome: 'skipped' | 'missed', message: string, run_id: string | null = null): SlotReport => ({
  outcome,
  message,
  run_id,
});

function resultOf(run: Run, { slot, until }: Claim): SlotReport {
  const summary = summaryOf(run);
  const { run_id, status, error, adversarial_review, convergence_reason, active_seconds } = summary;
  const served = { run_id, summary, message: outcomeOf(summary) };
  if (adversarial_review === 'flagged') return { ...served, outcome: 'flagged', message: `Flagged. ${served.message}` };
  if (status !== 'failed') return { ...served, outcome: status === 'paused' ? 'paused' : 'done' };
  const window = until ? Date.parse(until) - Date.parse(slot) : 0;
  const isOver = until !== null && Date.now() >= Date.parse(until);
  // The run failed only because it started late, which must not count towards pausing the schedule.
  if (convergence_reason === 'time_limit' && isOver && active_seconds * 1000 < window / 2)
    return { ...served, outcome: 'missed', message: 'It started too close to its --until time to try a change.' };
  return { ...served, outcome: 'failed', message: oneLine(error?.message ?? served.message, 500) };
}

async function finishRun(opened: RunWithAgent, claim: Claim, notes: string[] = []): Promise<SlotReport> {
  const { run } = opened;
  const { slot, until } = claim;
  await run.own(async () => {
    for (const note of notes) run.warn(note);
    if (until) run.clock.endBy(slot, until);
    await work(opened);
  });
  const { settings, profile } = run.state;
  if (!settings.origin) writeScheduleRecord(run.folder, { slot, files: await filesHash(run.project, profile) });
  return { ...resultOf(run, claim), notes };
}

/**
 * Handles the schedule's last run if it belongs to this slot or has not ended, since a schedule never has two open
 * runs. Returns `undefined` if a new run should start.
 */
async function resumeOrSkip(run: Run, claim: Claim, follow: (run: Run) => void): Promise<SlotReport | undefined> {
  const isThisSlots = readScheduleRecord(run.folder)?.slot === claim.slot;
  if (run.step !== 'ended' && !(await untilFree(run, EXIT_WAIT_MS)))
    return notRun('skipped', `Process ${run.owner} is still working on ${run.id}.`, run.id);
  const summary = summaryOf(run);
  if (summary.status !== 'running' && isThisSlots) return resultOf(run, claim);
  if (summary.status === 'paused')
    return notRun('skipped', `${run.id} still waits for a person: ${nextCommands(summary, '').join(', or ')}`, run.id);
  if (summary.status !== 'running') return undefined;
  follow(run);
  writeScheduleRecord(run.folder, { slot: claim.slot });
  const served = await finishRun(await withAgent(run), claim);
  return { ...served, notes: ['It was interrupted, and resumed.'] };
}

async function runOfSlot(schedule: Schedule, claim: Claim, follow: (run: Run) => void): Promise<SlotReport> {
  if (!existsSync(schedule.cwd)) {
    const fix = `If the project has moved or gone: kaizen schedule remove ${schedule.id}`;
    throw new KaizenError('usage', `there is no folder ${schedule.cwd}`, fix);
  }
  const own = scheduledRuns(findProject(schedule.cwd)).find((each) => each.schedule === schedule.id);
  const resumed = own && (await resumeOrSkip(new Run(own.folder, measurers), claim, follow));
  if (resumed) return resumed;
  if (claim.until && Date.now() >= Date.parse(claim.until))
    return notRun('missed', `No run had begun by ${schedule.timing.until}.`);

  const plan = planOf(schedule);
  const late = own && schedule.pr ? await catchUp(own.folder, schedule.pr) : [];
  const { head, notes, ...start } = schedule.pr
    ? await startOfSeries(plan.project, `kaizen/${schedule.id}`, schedule.pr)
    : await startingPointFor(plan);
  const converged = await convergedIn(plan, start.base?.commit ?? head);
  if (converged) return notRun('skipped', `It converged in ${converged}, and nothing has changed since.`, converged);
  const opened = await startRun(schedule.cwd, schedule.options, { ...start, schedule: schedule.id });
  writeScheduleRecord(opened.run.folder, { slot: claim.slot, head, recipe: settingsHash(plan) });
  follow(opened.run);
  return finishRun(opened, claim, [...late, ...notes]);
}

/** Starts, resumes or skips the slot's run. `follow` is called with the run before any work on it. */
export async function serveSlot(schedule: Schedule, claim: Claim, follow: (run: Run) => void): Promise<SlotReport> {
  const served = await runOfSlot(schedule, claim, follow);
  if (!schedule.pr || !served.summary) return served;
  const { request, error, notes } = await addToRequest(served.summary, schedule.pr);
  const failure = error && { outcome: 'failed' as const, message: `${served.message} Its pull request failed.`, error };
  return { ...served, ...failure, request, notes: [...(served.notes ?? []), ...notes] };
}
