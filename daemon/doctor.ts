import { existsSync } from 'node:fs';
import { explain } from '../engine/errors.js';
import { plural } from '../engine/system/text.js';
import type { Finding } from '../wiring/doctor/finding.js';
import { serviceProblem } from './install.js';
import { listSchedules, type ScheduleView } from './schedules.js';

const area = 'schedule';

function findingsOf({ id, project, problem, paused, failures }: ScheduleView): Finding[] {
  if (problem) return [{ area, level: 'problem', text: `${id} cannot run: ${problem.message}`, fix: problem.fix }];
  if (!existsSync(project)) {
    const fix = `Run \`kaizen schedule remove ${id}\`, and add it again where the project is now.`;
    return [{ area, level: 'note', text: `${id} is for ${project}, which is not there`, fix }];
  }
  if (!paused || failures === 0) return [];
  const fix = `\`kaizen schedule list\` shows why. Once mended: kaizen schedule resume ${id}`;
  return [{ area, level: 'note', text: `${id} is paused: ${paused.reason}`, fix }];
}

/** What `kaizen doctor` says about the schedules of all the user's projects, and the service that runs them. */
export async function checkSchedules(): Promise<Finding[]> {
  try {
    const { schedules } = await listSchedules();
    if (schedules.length === 0) return [];
    const sound = schedules.filter(({ problem }) => !problem);
    const service = serviceProblem();
    return [
      { area, level: 'ok', text: plural(sound.length, 'valid schedule') },
      ...schedules.flatMap(findingsOf),
      ...(service ? [{ area, level: 'problem', ...service } as const] : []),
    ];
  } catch (error) {
    const { message, fix } = explain(error);
    return [{ area, level: 'problem', text: message, fix }];
  }
}
