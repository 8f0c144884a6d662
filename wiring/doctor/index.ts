import type { ProfilePlaces } from '../../engine/profile/index.js';
import { plural } from '../../engine/system/text.js';
import type { RunOptions } from '../options.js';
import { validateProfiles } from '../profiles.js';
import { placesFor } from '../toolkit.js';
import type { Finding } from './finding.js';
import { checkLeftovers } from './leftovers.js';
import { checkAgent, checkGit, checkRuntimes } from './tools.js';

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
  ];
}
