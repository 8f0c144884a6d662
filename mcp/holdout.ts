// A holdout is worth something only while the model that proposes knows neither its command nor its values.
import { runningIn } from '../engine/process/running.js';
import type { SlowCommand } from '../engine/process/slow.js';
import type { Profile } from '../engine/profile/index.js';

/** A profile's diagnostics quote the values that they are about. */
export const withoutHoldoutRemarks = (text: string): string =>
  text.replace(
    /(:\d+:\d+: )holdout\b.*/g,
    '$1the holdout is set wrongly; the person sees how with `kaizen profile validate`',
  );

/** The slow commands. Of the holdout, only that it runs, for how long, and whether it has stalled. */
export const runningForModel = (folder: string): SlowCommand[] =>
  runningIn(folder).map((slow) =>
    slow.role === 'holdout' ? { ...slow, command: null, last_line: null, log: null } : slow,
  );

/** Also without the immutable paths that the holdout's command names. */
export function withoutHoldout(profile: Profile): Profile {
  const { holdout, mutation_targets: targets } = profile;
  if (!holdout) return profile;
  const immutable = targets.immutable.filter((path) => !holdout.command.includes(path));
  const rest = JSON.stringify({ ...profile, mutation_targets: { ...targets, immutable } }, (_key, value) =>
    typeof value === 'string' ? value.replaceAll(holdout.command, '(hidden)') : value,
  );
  return JSON.parse(rest);
}
