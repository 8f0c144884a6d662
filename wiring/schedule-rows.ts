import { explain } from '../engine/errors.js';
import { shellWord } from '../engine/system/text.js';
import type { Coverage } from '../engine/trail/history/read.js';
import type { RunRow, ScheduleRow, Schedules } from '../engine/trail/history/views.js';
import { checkSchedule } from './schedules/checks.js';
import { listSchedules, nextOf, type ScheduleView } from './schedules/index.js';
import { parseTiming } from './schedules/timing.js';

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
