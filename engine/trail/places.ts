import { dirname, relative, resolve } from 'node:path';
import type { Settings } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import type { MeasurerConfig, MeasurerSource } from '../measure/config.js';
import { configOf } from '../measure/config.js';
import type { LoadedProfile } from '../profile/index.js';
import { isInside } from '../system/files.js';
import { kaizenHome, packageRoot } from '../system/package.js';

/** Where a run's things are now. The journal names none of these, so that a project can move. */
export interface Places {
  /** The trail's own folder. */
  readonly folder: string;
  readonly project: string;
  /** The top of the project's repository, for a run in a worktree. */
  readonly repository: string;
  /** The run's folder outside the project, for worktrees and other copies. */
  readonly workFolder: string;
  readonly profileFile: string | undefined;
}

type ProfileReference = NonNullable<Settings['profile_file']>;

function startOf(origin: ProfileReference['origin'], project: string): string {
  return { bundled: packageRoot, user: kaizenHome(), project, path: project }[origin];
}

export function profileReference({ origin, file }: LoadedProfile, project: string): ProfileReference {
  const start = startOf(origin, project);
  return { origin, path: isInside(start, file) ? relative(start, file) : file };
}

/** The settings of a run's measurer, with today's places. */
export const configIn = (
  { profile, settings }: RunState,
  { folder, project, profileFile }: Places,
  source: MeasurerSource,
): MeasurerConfig =>
  configOf({ ...source, trail: folder }, profile, {
    project,
    user: settings.user || undefined,
    profile_dir: profileFile && dirname(profileFile),
  });

export const profileFileAt = ({ origin, path }: ProfileReference, project: string): string =>
  resolve(startOf(origin, project), path);
