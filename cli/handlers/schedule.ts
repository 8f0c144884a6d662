import { oneLine } from '../../engine/system/text.js';
import {
  addSchedule,
  listSchedules,
  nextOf,
  pauseSchedule,
  removeSchedule,
  resumeSchedule,
  type ScheduleChange,
  type ScheduleRequest,
  type ScheduleView,
  triggerSchedule,
} from '../../wiring/schedules/index.js';
import type { SlotResult } from '../../wiring/schedules/records.js';
import { showTime } from '../../wiring/schedules/wall-clock.js';
import type { Call } from '../command.js';
import { paint, print, warn } from '../output.js';

function linesOf(result: SlotResult, zone: string): string[] {
  const named = result.run_id && result.outcome !== 'skipped' ? `, ${result.run_id}` : '';
  return [`${showTime(result.at, zone)}, ${result.outcome}${named}`, result.message, ...result.notes];
}

function describe(schedule: ScheduleView): string {
  const { project, when, last_result: last, last_run: tried, timezone, problem, pr } = schedule;
  const facts: Record<string, string[]> = problem
    ? { Project: [project || 'unknown'], Broken: [problem.message], Fix: [problem.fix] }
    : {
        Project: [project],
        When: [when],
        Request: pr ? [`into ${pr.base ?? 'the default branch'} of ${pr.remote}`] : [],
        Next: [nextOf(schedule) + (schedule.paused ? `. To go on: kaizen schedule resume ${schedule.id}` : '')],
        Last: last ? linesOf(last, timezone) : ['no run yet'],
        Before: tried && tried !== last ? linesOf(tried, timezone) : [],
      };
  const lines = Object.entries(facts).flatMap(([label, texts]) =>
    texts.map((text, index) => `  ${paint('dim', (index === 0 ? label : '').padEnd(9))}${oneLine(text, 600)}`),
  );
  return [paint('bold', schedule.id), ...lines].join('\n');
}

function show(call: Call<unknown>, result: { warnings: string[] }, text: () => string): void {
  print(call, result, text);
  for (const warning of result.warnings) warn(warning);
}

export async function add(call: Call<ScheduleRequest>): Promise<void> {
  const added = await addSchedule(call.cwd, { ...call.flags, profile: call.args[0] });
  show(call, added, () => `Scheduled ${describe(added.schedule)}`);
}

export async function list(call: Call): Promise<void> {
  const listed = await listSchedules();
  const none = 'There are no schedules. Add one with: kaizen schedule add code-refactoring --every daily';
  show(call, listed, () => listed.schedules.map(describe).join('\n\n') || none);
}

const byId =
  (change: (id: string) => Promise<ScheduleChange>, text: (schedule: ScheduleView) => string) => async (call: Call) => {
    const changed = await change(call.args[0] ?? '');
    show(call, changed, () => text(changed.schedule));
  };

export const remove = byId(removeSchedule, ({ id }) => `Removed ${paint('bold', id)}.`);
export const pause = byId(pauseSchedule, describe);
export const resume = byId(resumeSchedule, describe);
export const trigger = byId(triggerSchedule, describe);
