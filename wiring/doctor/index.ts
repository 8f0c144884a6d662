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
import { checkAgent, checkGit, checkRuntimes, type Finding, findingsOf } from './tools.js';

function checkProfiles(places: ProfilePlaces): Finding[] {
  const { ok, note, problem } = findingsOf('profile');
  const results = validateProfiles([], places);
  const isOwn = (file: string) => !file.startsWith(`${places.bundled}/`);
  const findings = results.flatMap(({ file, errors, warnings }) => [
    ...errors.map((text) => problem(text, `Correct ${file} as the message says.`)),
    ...(isOwn(file) ? warnings : []).map((text) => note(text, `Correct ${file}, if that was not meant.`)),
  ]);
  return [ok(plural(results.filter(({ valid }) => valid).length, 'valid profile')), ...findings];
}

function aboutSchedule({ id, project, problem: broken, paused, failures }: ScheduleView): Finding[] {
  const { note, problem } = findingsOf('schedule');
  if (broken) return [problem(`${id} cannot run: ${broken.message}`, broken.fix)];
  if (!existsSync(project)) {
    const fix = `Run \`kaizen schedule remove ${id}\`, and add it again where the project is now.`;
    return [note(`${id} is for ${project}, which is not there`, fix)];
  }
  if (!paused || failures === 0) return [];
  const fix = `\`kaizen schedule list\` shows why. Once that is fixed: kaizen schedule resume ${id}`;
  return [note(`${id} is paused: ${paused.reason}`, fix)];
}

/** Checks the schedules of all the user's projects, and the service that runs them. */
async function checkSchedules(): Promise<Finding[]> {
  const { ok, problem } = findingsOf('schedule');
  try {
    const { schedules } = await listSchedules();
    if (schedules.length === 0) return [];
    const service = serviceProblem();
    return [
      ok(plural(schedules.filter((each) => !each.problem).length, 'valid schedule')),
      ...schedules.flatMap(aboutSchedule),
      ...(service ? [problem(service.text, service.fix)] : []),
    ];
  } catch (error) {
    const { message, fix } = explain(error);
    return [problem(message, fix)];
  }
}

/** Looks at all that a run depends on, and at what earlier runs left. It changes nothing and spends nothing. */
export async function diagnose(cwd: string, options: RunOptions): Promise<Finding[]> {
  const places = placesFor(cwd);
  const { project } = places;
  return [
    await checkGit(project),
    ...(await checkRuntimes(project)),
    ...(await checkAgent(project, options)),
    ...checkProfiles(places),
    ...(await checkLeftovers(project)),
    ...(await checkSchedules()),
  ];
}
