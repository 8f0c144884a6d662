import { explain } from '../engine/errors.js';
import { shellWord } from '../engine/system/text.js';
import type { Coverage } from '../engine/trail/history/read.js';
import type { RunRow, ScheduleRow, Schedules } from '../engine/trail/history/views.js';
import { checkSchedule } from './schedules/checks.js';
import { listSchedules, type ScheduleView } from './schedules/index.js';
import { parseTiming } from './schedules/timing.js';
import { showTime } from './schedules/wall-clock.js';

function nextOf({ status, paused, next_at, timezone }: ScheduleView): string {
  if (paused) return `never, as it is paused: ${paused.reason}`;
  if (status === 'due') return 'now, as soon as the daemon gets to it';
  return next_at ? showTime(next_at, timezone) : 'never';
}

/** Without its options and notify command, which can contain secret URLs. */
function rowOf(schedule: ScheduleView, place: string): ScheduleRow {
  const { id, profile, status, when, next_at, paused, last_result: last } = schedule;
  return {
    id,
    profile,
    place,
    status,
    when,
    next: nextOf(schedule),
    next_at,
    paused_because: paused?.reason ?? null,
    last: last && { at: last.at, outcome: last.outcome, message: last.message, run_id: last.run_id },
  };
}

export async function schedulesOf({ places }: Coverage, only?: { profile: string; place: string }): Promise<Schedules> {
  try {
    const { schedules, warnings } = await listSchedules();
    // A schedule that is too broken to name its project may belong to any.
    const own = schedules.filter(({ project, profile }) => {
      const place = project ? places.get(project) : (only?.place ?? '');
      return only ? place === only.place && profile === only.profile : place !== undefined;
    });
    const problems = own.flatMap(({ id, problem }) =>
      problem ? `${id} cannot run: ${problem.message}. ${problem.fix}` : [],
    );
    const rows = own.map((schedule) => rowOf(schedule, places.get(schedule.project) ?? ''));
    const needsDaemon = own.some(({ paused, problem }) => !paused && !problem);
    return { rows, warnings: [...problems, ...(needsDaemon ? warnings : [])] };
  } catch (error) {
    const { message, fix = '' } = explain(error);
    return { rows: [], warnings: [`The schedules cannot be read: ${message}. ${fix}`] };
  }
}

/** The command that would repeat this run every day, if the name of its profile is enough for that. */
export async function commandToSchedule({ project, profile, agent }: RunRow): Promise<string | null> {
  const { timing } = parseTiming({ every: 'daily' }, Date.now());
  const checked = await checkSchedule({ cwd: project, options: { profile }, timing }).catch(() => undefined);
  return checked && checked.plan.agent.name === agent
    ? `kaizen schedule add ${shellWord(profile)} --every daily`
    : null;
}
