import { existsSync } from 'node:fs';
import { explain } from '../../engine/errors.js';
import type { ProfilePlaces } from '../../engine/profile/index.js';
import { plural } from '../../engine/system/text.js';
import type { RunOptions } from '../options.js';
import { validateProfiles } from '../profiles.js';
import { listSchedules, type ScheduleView } from '../schedules/index.js';
import { serviceProblem } from '../schedules/service.js';
import { placesFor } from '../toolkit.js';
import { checkLeftovers } from './leftovers.js';
import { checkAgent, checkGit, checkRuntimes, type Finding } from './tools.js';

function checkProfiles(places: ProfilePlaces): Finding[] {
  const area = 'profile';
  const results = validateProfiles([], places);
  const isOwn = (file: string) => !file.startsWith(`${places.bundled}/`);
  const findings = results.flatMap(({ file, errors, warnings }): Finding[] => [
    ...errors.map((text): Finding => ({ area, level: 'problem', text, fix: `Mend ${file} as the message says.` })),
    ...(isOwn(file) ? warnings : []).map(
      (text): Finding => ({ area, level: 'note', text, fix: `Mend ${file}, if that was not meant.` }),
    ),
  ]);
  return [
    { area, level: 'ok', text: `${plural(results.filter(({ valid }) => valid).length, 'valid profile')}` },
    ...findings,
  ];
}

function aboutSchedule({ id, project, problem, paused, failures }: ScheduleView): Finding[] {
  const area = 'schedule';
  if (problem) return [{ area, level: 'problem', text: `${id} cannot run: ${problem.message}`, fix: problem.fix }];
  if (!existsSync(project)) {
    const fix = `Run \`kaizen schedule remove ${id}\`, and add it again where the project is now.`;
    return [{ area, level: 'note', text: `${id} is for ${project}, which is not there`, fix }];
  }
  if (!paused || failures === 0) return [];
  const fix = `\`kaizen schedule list\` shows why. Once mended: kaizen schedule resume ${id}`;
  return [{ area, level: 'note', text: `${id} is paused: ${paused.reason}`, fix }];
}

/** Checks the schedules of all the user's projects, and the service that runs them. */
async function checkSchedules(): Promise<Finding[]> {
  const area = 'schedule';
  try {
    const { schedules } = await listSchedules();
    if (schedules.length === 0) return [];
    const valid = schedules.filter(({ problem }) => !problem);
    const service = serviceProblem();
    return [
      { area, level: 'ok', text: plural(valid.length, 'valid schedule') },
      ...schedules.flatMap(aboutSchedule),
      ...(service ? [{ area, level: 'problem', ...service } as const] : []),
    ];
  } catch (error) {
    const { message, fix } = explain(error);
    return [{ area, level: 'problem', text: message, fix }];
  }
}

/** Looks at all that a run depends on, and at what earlier runs left. It changes nothing and spends nothing. */
export async function diagnose(cwd: string, options: RunOptions): Promise<Finding[]> {
  const places = placesFor(cwd);
  const { project } = places;
  return [
    ...(await checkGit(project)),
    ...(await checkRuntimes(project)),
    ...(await checkAgent(project, options)),
    ...checkProfiles(places),
    ...(await checkLeftovers(project)),
    ...(await checkSchedules()),
  ];
}
